// Package completion is "gridauth completion".
package completion

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI   *ui.UI
	Root *cobra.Command
}

func shells() []ask.Choice {
	return []ask.Choice{ask.Option("bash", "Bash"), ask.Option("zsh", "Zsh"), ask.Option("fish", "fish"), ask.Option("powershell", "PowerShell")}
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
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
		ValidArgsFunction: complete.First(complete.Fixed(shells()...)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return run(cmd.Context(), &options{UI: f.UI, Root: cmd.Root()}, args)
		}),
	}
}

func run(ctx context.Context, o *options, args []string) (answers ask.Answers, err error) {
	shell, err := answers.Argument(ctx, o.UI, args, "Which shell?", shells()...)
	if err != nil {
		return nil, err
	}
	return answers, Write(o.UI, o.Root, shell)
}

// Write writes a shell's completion script, for the command and for completions/ alike.
func Write(w io.Writer, root *cobra.Command, shell string) error {
	var (
		generated strings.Builder
		err       error
	)
	switch shell {
	case "bash":
		err = root.GenBashCompletionV2(&generated, true)
	case "zsh":
		err = root.GenZshCompletion(&generated)
	case "fish":
		err = root.GenFishCompletion(&generated, true)
	case "powershell":
		err = root.GenPowerShellCompletionWithDesc(&generated)
	default:
		err = fmt.Errorf("there is no completion for %s", shell)
	}
	if err != nil {
		return err
	}
	script, err := applyPatches(generated.String(), quotePatches(shell))
	if err == nil {
		_, err = io.WriteString(w, script)
	}
	return err
}
