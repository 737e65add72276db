package cli

import (
	"context"
	"fmt"
	"io"

	"github.com/spf13/cobra"
)

func (a *app) completionCommand() *cobra.Command {
	shells := []choice{{"bash", "Bash"}, {"zsh", "Zsh"}, {"fish", "fish"}, {"powershell", "PowerShell"}}
	return &cobra.Command{
		Use:   "completion [bash|zsh|fish|powershell]",
		Short: "Print the completion script for a shell",
		Long: `Print the script that completes commands, flags, credentials, sessions, accounts
and profiles. The packages install it for you. Bash needs bash-completion.`,
		Example: `  source <(gridauth completion bash)
  gridauth completion zsh > "${fpath[1]}/_gridauth"
  gridauth completion fish > ~/.config/fish/completions/gridauth.fish
  gridauth completion powershell | Out-String | Invoke-Expression`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(fixed(shells...)),
		RunE: a.action(func(ctx context.Context, args []string) error {
			shell, err := a.argument(ctx, args, "Which shell?", shells...)
			if err != nil {
				return err
			}
			return WriteCompletion(a.ui, a.root, shell)
		}),
	}
}

// WriteCompletion writes a shell's completion script, for the command and for completions/ alike.
func WriteCompletion(w io.Writer, root *cobra.Command, shell string) error {
	switch shell {
	case "bash":
		return root.GenBashCompletionV2(w, true)
	case "zsh":
		return root.GenZshCompletion(w)
	case "fish":
		return root.GenFishCompletion(w, true)
	case "powershell":
		return root.GenPowerShellCompletionWithDesc(w)
	default:
		return fmt.Errorf("there is no completion for %s", shell)
	}
}
