package cli

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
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
	"gridauth/cmd/internal/command/session"
	"gridauth/cmd/internal/command/sign"
	"gridauth/cmd/internal/command/version"
	"gridauth/cmd/internal/command/wallet"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// A section is a heading of the help, with the constructors of its commands by name.
type section struct {
	title    string
	commands map[string]func(*command.Factory) *cobra.Command
}

func sections() []section {
	type commands = map[string]func(*command.Factory) *cobra.Command
	return []section{
		{"Logging in", commands{"login": login.New, "logout": logout.New, "otp": otp.New, "oauth": oauth.New}},
		{"Accounts", commands{
			"accounts": accounts.New, "lockdown": lockdown.New, "credentials": credentials.New, "session": session.New,
			"admins": admins.New, "delegated-keys": delegatedkeys.New, "history": history.New,
		}},
		{"Other signed actions", commands{"quote": quote.New, "contact": contact.New, "wallet": wallet.New, "sign": sign.New, "api": api.New}},
		{"Set-up", commands{"profile": profile.New, "doctor": doctor.New, "emulator": emulator.New, "completion": completion.New, "version": version.New}},
	}
}

// newRoot returns as much of the command tree as args need, and what its commands were built from.
func newRoot(u *ui.UI, process env.Process, args []string, answered func(ask.Answers)) (*cobra.Command, *command.Factory) {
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
		UI: u, Env: env.New(u, flags, process), Version: process.Version, Answered: answered,
		Confirm: ask.Confirmer{UI: u, Yes: func() bool { return flags.Yes }},
	}
	root.RunE = func(cmd *cobra.Command, _ []string) error {
		if !u.Interactive() || !u.OutIsTerminal() || u.JSON() {
			return cmd.Help()
		}
		m := menu.Menu{UI: u, Env: f.Env, Logins: f.Proof().Logins()}
		m.Execute = func(ctx context.Context, args []string) menu.Result { return execute(ctx, u, process, args, true) }
		return m.Run(cmd.Context())
	}
	root.CompletionOptions.SetDefaultShellCompDirective(cobra.ShellCompDirectiveNoFileComp)
	root.SetUsageFunc(usage)
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		if typed := cmd.Flags().Args(); cmd.HasSubCommands() && len(typed) > 0 {
			return command.KnownSubcommand(cmd, typed) // the flag is unknown because the command is
		}
		return err
	})
	completeGlobalFlags(root, f)
	addCommands(root, f, args)
	root.SetHelpCommand(newHelp())
	return root, f
}

// addCommands builds only the command that args name, since building them all is
// a good part of a short run. Help, Tab, an alias and a mistyped name get them all.
func addCommands(root *cobra.Command, f *command.Factory, args []string) {
	var later []func()
	for _, s := range sections() {
		root.AddGroup(&cobra.Group{ID: s.title, Title: s.title})
		for name, build := range s.commands {
			add := func() {
				cmd := build(f)
				cmd.GroupID = s.title
				root.AddCommand(cmd)
			}
			if slices.Contains(args, name) {
				add()
			} else {
				later = append(later, add)
			}
		}
	}
	if found, _, _ := root.Find(args); found == root {
		for _, add := range later {
			add()
		}
	}
}

func completeGlobalFlags(root *cobra.Command, f *command.Factory) {
	complete.Flag(root, config.KeyAccount, complete.Accounts(f.Env))
	complete.Flag(root, env.KeyCustomer, complete.Customers(f.Env))
	complete.Flag(root, config.KeyProfile, f.Live(complete.Profiles))
	complete.Flag(root, config.KeyKeystore, complete.Fixed(
		ask.Option("keyring", "the OS keyring"), ask.Option("file", "private files, encrypted if a passphrase is set")))
	complete.Flag(root, config.KeyKeyMode, complete.Fixed(
		ask.Option("auto", "client-held where Grid takes it"), ask.Option("client-held", "the key never leaves this machine"),
		ask.Option("sealed", "Grid makes the key and seals it")))
}
