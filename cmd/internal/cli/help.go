package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ask"
)

const helpWidth = 80

func newHelp() *cobra.Command {
	return &cobra.Command{
		Use:     "help [COMMAND]",
		Short:   "Show the help of a command",
		Example: "  gridauth help credentials revoke",
		GroupID: setUpSection,
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			var choices []ask.Choice
			if parent, rest, err := cmd.Root().Find(args); err == nil && len(rest) == 0 {
				for _, sub := range parent.Commands() {
					if sub.IsAvailableCommand() {
						choices = append(choices, ask.Option(sub.Name(), sub.Short))
					}
				}
			}
			return complete.Offer(choices, nil, prefix)
		},
		RunE: func(help *cobra.Command, args []string) error {
			cmd, rest, err := help.Root().Find(args)
			if err == nil && cmd.HasSubCommands() {
				err = command.KnownSubcommand(cmd, rest)
			}
			if err != nil {
				return err
			}
			cmd.InitDefaultHelpFlag()
			return cmd.Help()
		},
	}
}

// usage is Cobra's layout, with the flags wrapped to fit a terminal.
func usage(cmd *cobra.Command) error {
	var b strings.Builder
	section := func(title, body string) {
		if body = strings.TrimRight(body, "\n"); body != "" {
			fmt.Fprintf(&b, "\n%s:\n%s\n", title, body)
		}
	}
	list := func(groupID string) (body string) {
		for _, sub := range cmd.Commands() {
			if sub.GroupID == groupID && (sub.IsAvailableCommand() || sub.Name() == "help") {
				body += fmt.Sprintf("  %-16s%s\n", sub.Name(), sub.Short)
			}
		}
		return body
	}
	if cmd.HasSubCommands() {
		section("Usage", "  "+cmd.CommandPath()+" COMMAND [flags]")
	} else {
		section("Usage", "  "+cmd.UseLine())
	}
	for _, group := range cmd.Groups() {
		section(group.Title, list(group.ID))
	}
	section("Commands", list(""))
	section("Examples", cmd.Example)
	section("Flags", cmd.LocalFlags().FlagUsagesWrapped(helpWidth))
	section("Global flags", cmd.InheritedFlags().FlagUsagesWrapped(helpWidth))
	_, err := fmt.Fprint(cmd.OutOrStdout(), b.String()[1:])
	return err
}
