package cli

import (
	"context"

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
			switch shell, err := a.argument(ctx, args, "Which shell?", shells...); shell {
			case "bash":
				return a.root.GenBashCompletionV2(a.ui, true)
			case "zsh":
				return a.root.GenZshCompletion(a.ui)
			case "fish":
				return a.root.GenFishCompletion(a.ui, true)
			case "powershell":
				return a.root.GenPowerShellCompletionWithDesc(a.ui)
			default:
				return err
			}
		}),
	}
}
