package completion

import (
	_ "embed"
	"fmt"
)

// These scripts speak Cobra's protocol, but are not Cobra's, which cannot be given hostile text. They evaluate
// the line, and the one for Bash inserts what several choices have in common without quoting it.
var (
	//go:embed script.bash
	bashScript string
	//go:embed script.zsh
	zshScript string
	//go:embed script.fish
	fishScript string
	//go:embed script.ps1
	powerShellScript string
)

func script(shell string) (string, error) {
	switch shell {
	case "bash":
		return bashScript, nil
	case "zsh":
		return zshScript, nil
	case "fish":
		return fishScript, nil
	case "powershell":
		return powerShellScript, nil
	default:
		return "", fmt.Errorf("there is no completion for %s", shell)
	}
}
