package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

const helpWidth = 80

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gridauth",
		Short: "Manage the credentials and sessions of Grid Global Accounts",
		Long: `Manage the credentials and sessions of Lightspark Grid's Global Accounts.
gridauth makes the keys, keeps them in the OS keyring, and signs what Grid asks.
With no command, on a terminal, it opens a menu. It is not a Lightspark product.`,
		Example: `  gridauth --local login --otp 000000
  gridauth profile add
  gridauth accounts list --email jane@example.com`,
		Version:           a.version,
		Args:              knownSubcommand,
		SilenceErrors:     true,
		SilenceUsage:      true,
		DisableAutoGenTag: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
		RunE: a.action(func(ctx context.Context, _ []string) error {
			if a.ui.Interactive() && a.ui.OutIsTerminal() && !a.ui.JSON() {
				return a.menu(ctx)
			}
			return a.cmd.Help()
		}),
	}
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	root.SetUsageFunc(usage)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if typed := cmd.Flags().Args(); cmd.HasSubCommands() && len(typed) > 0 {
			return knownSubcommand(cmd, typed) // the flag is unknown because the command is
		}
		return err
	})
	a.addGlobalFlags(root)

	add := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			root.AddCommand(cmd)
		}
	}
	add("Logging in", a.loginCommand(), a.logoutCommand(), a.otpCommand(), a.oauthCommand())
	add("Accounts", a.accountsCommand(), a.credentialsCommand(), a.sessionCommand(), a.historyCommand())
	add("Other signed actions", a.contactCommand(), a.walletCommand(), a.signCommand(), a.apiCommand())
	add("Set-up", a.profileCommand(), a.doctorCommand(), a.emulatorCommand(), a.completionCommand(), a.versionCommand())
	root.SetHelpCommand(a.helpCommand())
	return root
}

func (a *app) addGlobalFlags(root *cobra.Command) {
	f := root.PersistentFlags()
	f.String(config.KeyAccount, "", "the Global Account: its `ID` or bare UUID")
	f.StringVar(&a.flags.customer, "customer", "", "find the account by Grid's or your own customer `ID`")
	f.String(config.KeyProfile, "", "use the saved profile `NAME`")
	f.String(config.KeyBaseURL, "", "Grid's `URL`: https, or http on loopback")
	f.Bool(config.KeySandbox, false, "the API credentials are a sandbox's")
	f.Bool(config.KeyLocal, false, "use the built-in emulator; implies --sandbox")
	f.String(config.KeyKeystore, "", "the `STORE` for keys: keyring (default) or file")
	f.String(config.KeyKeyMode, "", "session key `MODE`: auto (default), client-held, sealed")
	f.BoolVar(&a.flags.json, "json", false, "print JSON")
	f.StringVar(&a.flags.jq, "jq", "", "filter the JSON with the jq expression `EXPR`")
	f.BoolVarP(&a.flags.yes, "yes", "y", false, "do not ask for confirmation")
	f.BoolVar(&a.flags.noInput, "no-input", false, "never prompt")
	f.StringVar(&a.flags.reason, "reason", "", "`TEXT` for the history, such as a ticket number")
	f.DurationVar(&a.flags.timeout, "timeout", grid.DefaultTimeout, "how long one operation waits for Grid")
	f.BoolVar(&a.flags.debug, "debug", false, "trace HTTP on standard error, with secrets redacted")

	completeFlag(root, config.KeyAccount, a.live(a.accountChoices))
	completeFlag(root, "customer", a.live(a.customerChoices))
	completeFlag(root, config.KeyProfile, a.live(a.profileChoices))
	completeFlag(root, config.KeyKeystore, fixed(
		choice{"keyring", "the OS keyring"}, choice{"file", "private files, encrypted if a passphrase is set"}))
	completeFlag(root, config.KeyKeyMode, fixed(
		choice{"auto", "client-held where Grid takes it"}, choice{"client-held", "the key never leaves this machine"},
		choice{"sealed", "Grid makes the key and seals it"}))
}

// group returns a command that only holds others. Its examples are their first ones.
func (a *app) group(use, short string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: use, Short: short, Args: knownSubcommand,
		RunE: a.action(func(context.Context, []string) error { return a.cmd.Help() }),
	}
	var examples []string
	for _, sub := range commands {
		first, _, _ := strings.Cut(sub.Example, "\n")
		examples = append(examples, first)
	}
	cmd.Example = strings.Join(examples, "\n")
	cmd.AddCommand(commands...)
	return cmd
}

// noArgs does not quote what it refuses, which may be a secret in the wrong place.
func noArgs(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return input.Errorf("%s takes no arguments", cmd.CommandPath())
	}
	return nil
}

// knownSubcommand refuses any argument, since it can only be a mistyped command.
func knownSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	e := input.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
	cmd.SuggestionsMinimumDistance = 2
	var suggestions []string
	for _, name := range cmd.SuggestionsFor(args[0]) {
		suggestions = append(suggestions, cmd.CommandPath()+" "+name)
	}
	for _, group := range cmd.Commands() { // "revoke" for "credentials revoke"
		for _, sub := range group.Commands() {
			if sub.Name() == args[0] {
				suggestions = append(suggestions, sub.CommandPath())
			}
		}
	}
	if len(suggestions) > 0 {
		e.Hint = "did you mean this?\n" + strings.Join(slices.Compact(suggestions), "\n")
	}
	return e
}

func (a *app) helpCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "help [COMMAND]",
		Short:   "Show the help of a command",
		Example: "  gridauth help credentials revoke",
		GroupID: "Set-up",
		ValidArgsFunction: func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
			var choices []choice
			if parent, rest, err := cmd.Root().Find(args); err == nil && len(rest) == 0 {
				for _, sub := range parent.Commands() {
					if sub.IsAvailableCommand() {
						choices = append(choices, choice{sub.Name(), sub.Short})
					}
				}
			}
			return offer(choices, nil, prefix)
		},
		RunE: a.action(func(_ context.Context, args []string) error {
			cmd, rest, err := a.root.Find(args)
			if err == nil && cmd.HasSubCommands() {
				err = knownSubcommand(cmd, rest)
			}
			if err != nil {
				return err
			}
			cmd.InitDefaultHelpFlag()
			return cmd.Help()
		}),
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
				body += fmt.Sprintf("  %-12s%s\n", sub.Name(), sub.Short)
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
