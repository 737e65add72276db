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
		Use:               "help [COMMAND]",
		Short:             "Show the help of a command",
		Example:           "  gridauth help credentials revoke",
		GroupID:           setUpSection,
		ValidArgsFunction: completeHelp,
		RunE:              runHelp,
	}
}

func runHelp(help *cobra.Command, args []string) error {
	cmd, rest, err := help.Root().Find(args)
	if err != nil {
		return err
	}
	if cmd.HasSubCommands() {
		if err := command.KnownSubcommand(cmd, rest); err != nil {
			return err
		}
	}
	cmd.InitDefaultHelpFlag()
	return cmd.Help()
}

// completeHelp offers the subcommands of the command that args name.
func completeHelp(help *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
	parent, rest, err := help.Root().Find(args)
	if err != nil || len(rest) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var choices []ask.Choice
	for _, sub := range parent.Commands() {
		if sub.IsAvailableCommand() {
			choices = append(choices, ask.Option(sub.Name(), sub.Short))
		}
	}
	return complete.Offer(choices, nil, prefix)
}

// usage prints a command's usage in Cobra's layout, with the flags wrapped to fit a terminal.
func usage(cmd *cobra.Command) error {
	var sections []string
	addSection := func(title, body string) {
		body = strings.TrimRight(body, "\n")
		if body != "" {
			sections = append(sections, title+":\n"+body+"\n")
		}
	}
	if cmd.HasSubCommands() {
		addSection("Usage", "  "+cmd.CommandPath()+" COMMAND [flags]")
	} else {
		addSection("Usage", "  "+cmd.UseLine())
	}
	for _, group := range cmd.Groups() {
		addSection(group.Title, listSubcommands(cmd, group.ID))
	}
	addSection("Commands", listSubcommands(cmd, ""))
	addSection("Examples", cmd.Example)
	addSection("Flags", cmd.LocalFlags().FlagUsagesWrapped(helpWidth))
	addSection("Global flags", cmd.InheritedFlags().FlagUsagesWrapped(helpWidth))
	_, err := fmt.Fprint(cmd.OutOrStdout(), strings.Join(sections, "\n"))
	return err
}

// listSubcommands returns a line for each subcommand of cmd that is in a group.
func listSubcommands(cmd *cobra.Command, groupID string) string {
	var b strings.Builder
	for _, sub := range cmd.Commands() {
		isListed := sub.IsAvailableCommand() || sub.Name() == "help"
		if isListed && sub.GroupID == groupID {
			fmt.Fprintf(&b, "  %-16s%s\n", sub.Name(), sub.Short)
		}
	}
	return b.String()
}
