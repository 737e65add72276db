package completion

import (
	_ "embed"
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

// These scripts speak Cobra's protocol, but are not Cobra's, which cannot be given hostile text. Its script for
// Bash inserts what several choices have in common without quoting it, and its script for fish evaluates words
// that have lost their quotes.
var (
	//go:embed script.bash
	bashScript string
	//go:embed script.zsh
	zshScript string
	//go:embed script.fish
	fishScript string
)

func script(root *cobra.Command, shell string) (string, error) {
	switch shell {
	case "bash":
		return bashScript, nil
	case "zsh":
		return zshScript, nil
	case "fish":
		return fishScript, nil
	case "powershell":
		return powerShellScript(root)
	default:
		return "", fmt.Errorf("there is no completion for %s", shell)
	}
}

// powerShellScript returns Cobra's script, which is offered only values that need no quotes.
// The script evaluates the line, which with an open quote is a syntax error, so that quote is dropped.
func powerShellScript(root *cobra.Command) (string, error) {
	const (
		anchor    = "    $ShellCompDirectiveError=1\n"
		dropQuote = `    # Drop an opening quote.
    $Command = $Command -replace '([ =])["'']([\w+=:./-]*)$', '$1$2'

`
	)
	var generated strings.Builder
	if err := root.GenPowerShellCompletionWithDesc(&generated); err != nil {
		return "", err
	}
	if strings.Count(generated.String(), anchor) != 1 {
		return "", fmt.Errorf("Cobra's script no longer has %q in one place", anchor)
	}
	return strings.Replace(generated.String(), anchor, dropQuote+anchor, 1), nil
}
