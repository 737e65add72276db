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

func run(ctx context.Context, o *options, args []string) (ask.Answers, error) {
	var answers ask.Answers
	shell, err := answers.Argument(ctx, o.UI, args, "Which shell?", shells()...)
	if err != nil {
		return nil, err
	}
	return answers, Write(o.UI, o.Root, shell)
}

// Write writes a shell's completion script. It also makes the files in completions/.
func Write(w io.Writer, root *cobra.Command, shell string) error {
	var generated strings.Builder
	if err := writeCobraScript(&generated, root, shell); err != nil {
		return err
	}
	script, err := applyPatches(generated.String(), quotePatches(shell))
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, script)
	return err
}

func writeCobraScript(w io.Writer, root *cobra.Command, shell string) error {
	const withDescriptions = true
	switch shell {
	case "bash":
		return root.GenBashCompletionV2(w, withDescriptions)
	case "zsh":
		return root.GenZshCompletion(w)
	case "fish":
		return root.GenFishCompletion(w, withDescriptions)
	case "powershell":
		return root.GenPowerShellCompletionWithDesc(w)
	default:
		return fmt.Errorf("there is no completion for %s", shell)
	}
}
