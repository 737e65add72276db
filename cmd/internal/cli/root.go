package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/menu"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/command/accounts"
	"gridauth/cmd/internal/command/admins"
	"gridauth/cmd/internal/command/api"
	"gridauth/cmd/internal/command/completion"
	"gridauth/cmd/internal/command/contact"
	"gridauth/cmd/internal/command/credentials"
	"gridauth/cmd/internal/command/delegatedkeys"
	"gridauth/cmd/internal/command/doctor"
	"gridauth/cmd/internal/command/emulator"
	"gridauth/cmd/internal/command/history"
	"gridauth/cmd/internal/command/lockdown"
	"gridauth/cmd/internal/command/login"
	"gridauth/cmd/internal/command/logout"
	"gridauth/cmd/internal/command/oauth"
	"gridauth/cmd/internal/command/otp"
	"gridauth/cmd/internal/command/profile"
	"gridauth/cmd/internal/command/quote"
	"gridauth/cmd/internal/command/report"
	"gridauth/cmd/internal/command/selftest"
	"gridauth/cmd/internal/command/session"
	"gridauth/cmd/internal/command/sign"
	"gridauth/cmd/internal/command/stamp"
	"gridauth/cmd/internal/command/version"
	"gridauth/cmd/internal/command/wallet"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// setUpSection is the heading that the help command is listed under.
const setUpSection = "Set-up"

// newRoot returns the command tree for a command line, and the factory that its commands were built from.
// answered is given the answers to the questions that a command asked.
func newRoot(
	u *ui.UI, process env.Process, args []string, answered func(ask.Answers),
) (*cobra.Command, *command.Factory) {
	root := &cobra.Command{
		Use:   "gridauth",
		Short: "Manage the credentials and sessions of Grid Global Accounts",
		Long: `Manage the credentials and sessions of Lightspark Grid's Global Accounts.
gridauth makes the keys, keeps them in the OS keyring, and signs what Grid asks.
With no command, on a terminal, it opens a menu. It is not a Lightspark product.`,
		Example: `  gridauth --local login --otp 000000
  gridauth profile add
  gridauth accounts list --email jane@example.com`,
		Version:           process.Version,
		Args:              command.KnownSubcommand,
		SilenceErrors:     true,
		SilenceUsage:      true,
		DisableAutoGenTag: true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	flags := env.AddFlags(root.PersistentFlags())
	f := &command.Factory{
		UI:         u,
		Env:        env.New(u, flags, process),
		Version:    process.Version,
		Answered:   answered,
		Confirm:    ask.Confirmer{UI: u, Yes: func() bool { return flags.Yes }},
		Completing: slices.ContainsFunc(args, isTabRequest),
	}
	root.RunE = func(cmd *cobra.Command, _ []string) error {
		if !u.Interactive() || !u.OutIsTerminal() || u.JSON() {
			return cmd.Help()
		}
		m := menu.Menu{UI: u, Env: f.Env, Logins: f.Sources().Logins()}
		m.Execute = func(ctx context.Context, args []string) menu.Result {
			return execute(ctx, u, process, args, true)
		}
		return m.Run(cmd.Context())
	}
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	root.SetUsageFunc(usage)
	root.SetFlagErrorFunc(explainFlagError)
	completeGlobalFlags(root, f)
	addCommands(root, f)
	root.SetHelpCommand(newHelp())
	return root, f
}

// addCommands adds every command to root, under the headings of the help.
func addCommands(root *cobra.Command, f *command.Factory) {
	addSection(root, "Logging in",
		login.New(f),
		logout.New(f),
		otp.New(f),
		oauth.New(f),
	)
	addSection(root, "Accounts",
		accounts.New(f),
		lockdown.New(f),
		report.New(f),
		credentials.New(f),
		session.New(f),
		admins.New(f),
		delegatedkeys.New(f),
		history.New(f),
	)
	addSection(root, "Other signed actions",
		quote.New(f),
		contact.New(f),
		wallet.New(f),
		sign.New(f),
		stamp.New(f),
		api.New(f),
	)
	addSection(root, setUpSection,
		profile.New(f),
		doctor.New(f),
		selftest.New(f),
		emulator.New(f),
		completion.New(f),
		version.New(f),
	)
}

func addSection(root *cobra.Command, title string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: title, Title: title})
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}

// isTabRequest reports whether arg is one of the hidden commands that a shell runs when Tab is pressed.
func isTabRequest(arg string) bool {
	return arg == cobra.ShellCompRequestCmd || arg == cobra.ShellCompNoDescRequestCmd
}

func completeGlobalFlags(root *cobra.Command, f *command.Factory) {
	f.CompleteFlag(root, config.KeyAccount, complete.Accounts(f.Env))
	f.CompleteFlag(root, env.KeyCustomer, complete.Customers(f.Env))
	f.CompleteFlag(root, config.KeyProfile, f.Live(complete.Profiles))
	f.CompleteFlag(root, config.KeyKeystore, complete.Fixed(
		ask.Option("keyring", "the OS keyring"),
		ask.Option("file", "private files, encrypted if a passphrase is set"),
	))
	f.CompleteFlag(root, config.KeyKeyMode, complete.Fixed(
		ask.Option("auto", "client-held where Grid takes it"),
		ask.Option("client-held", "the key never leaves this machine"),
		ask.Option("sealed", "Grid makes the key and seals it"),
	))
}

// explainFlagError reports a mistyped command, if that is why a flag after it is unknown.
func explainFlagError(cmd *cobra.Command, err error) error {
	typed := cmd.Flags().Args()
	if cmd.HasSubCommands() && len(typed) > 0 {
		return command.KnownSubcommand(cmd, typed)
	}
	return err
}
