package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/term/ask"
)

const helpWidth = 80

func newHelp() *cobra.Command {
	return &cobra.Command{
		Use:               "help [COMMAND | TOPIC]",
		Short:             "Show the help of a command or a topic",
		Example:           "  gridauth help credentials revoke\n  gridauth help exit-codes",
		GroupID:           setUpSection,
		ValidArgsFunction: completeHelp,
		RunE:              runHelp,
	}
}

func runHelp(help *cobra.Command, args []string) error {
	for _, t := range topics() {
		if len(args) == 1 && args[0] == t.name {
			_, err := fmt.Fprint(help.OutOrStdout(), t.text(help.Root()))
			return err
		}
	}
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

// completeHelp offers the subcommands of the command that args name, and at first the topics too.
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
	if len(args) == 0 {
		for _, t := range topics() {
			choices = append(choices, ask.Option(t.name, t.about))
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
	if !cmd.HasParent() || cmd.Name() == "help" {
		addSection("Help topics", listTopics())
	}
	addSection("Examples", cmd.Example)
	own, forLogin := splitFlags(cmd)
	addSection("Flags", own.FlagUsagesWrapped(helpWidth))
	addSection(`Flags for the login (see "gridauth help login")`, listFlagNames(forLogin))
	addSection(`Global flags (see "gridauth help flags")`, listFlagNames(cmd.InheritedFlags()))
	_, err := fmt.Fprint(cmd.OutOrStdout(), strings.Join(sections, "\n"))
	return err
}

// splitFlags sets apart the flags that a command has only because it may log in on the way.
// --otp stays with the command's own, since that is the usual login.
func splitFlags(cmd *cobra.Command) (own, forLogin *pflag.FlagSet) {
	own = pflag.NewFlagSet("own", pflag.ContinueOnError)
	forLogin = pflag.NewFlagSet("login", pflag.ContinueOnError)
	login, _, err := cmd.Root().Find([]string{"login"})
	logsIn := err == nil && cmd.Flags().Lookup("login-with") != nil
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		isShared := logsIn && login.LocalFlags().Lookup(flag.Name) != nil
		if isShared && flag.Name != "otp" && flag.Name != "help" {
			forLogin.AddFlag(flag)
		} else {
			own.AddFlag(flag)
		}
	})
	return own, forLogin
}

// listFlagNames returns only the names of flags, as many to a line as fit.
func listFlagNames(flags *pflag.FlagSet) string {
	var text, line string
	flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Hidden {
			return
		}
		name := "  --" + flag.Name
		if len(line+name) > helpWidth {
			text += line + "\n"
			line = ""
		}
		line += name
	})
	return text + line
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
