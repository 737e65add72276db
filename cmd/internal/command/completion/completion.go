// Package completion is "gridauth completion".
package completion

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI *ui.UI
}

func shells() []ask.Choice {
	return []ask.Choice{
		ask.Option("bash", "Bash"),
		ask.Option("zsh", "Zsh"),
		ask.Option("fish", "fish"),
		ask.Option("powershell", "PowerShell"),
	}
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return &cobra.Command{
		Use:   "completion [bash|zsh|fish|powershell]",
		Short: "Print the completion script for a shell",
		Long: `Print the script that completes commands, flags, credentials, sessions, accounts
and profiles. The packages install it for you.`,
		Example: `  source <(gridauth completion bash)
  gridauth completion zsh > "${fpath[1]}/_gridauth"
  gridauth completion fish > ~/.config/fish/completions/gridauth.fish
  gridauth completion powershell | Out-String | Invoke-Expression`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(complete.Fixed(shells()...)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return run(cmd.Context(), &options{UI: f.UI}, args)
		}),
	}
}

func run(ctx context.Context, o *options, args []string) (ask.Answers, error) {
	var answers ask.Answers
	shell, err := answers.Argument(ctx, o.UI, args, "Which shell?", shells()...)
	if err != nil {
		return nil, err
	}
	return answers, Write(o.UI, shell)
}

// Write writes a shell's completion script. It also makes the files in completions/.
func Write(w io.Writer, shell string) error {
	text, err := script(shell)
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, text)
	return err
}
