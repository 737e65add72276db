package emulator

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/emulator"
	"gridauth/pkg/session"
)

type resetOptions struct {
	UI *ui.UI
	// Local opens the connection as --local would.
	Local func() (*env.Env, error)
	// Elsewhere is the connection as the command line has it, which may lead to a served emulator.
	Elsewhere *env.Env

	Settings settings
}

func newReset(f *command.Factory) *cobra.Command {
	o := &resetOptions{UI: f.UI, Local: f.Env.Local, Elsewhere: f.Env}
	cmd := &cobra.Command{
		Use:   "reset",
		Short: "Start the emulator behind --local afresh",
		Long: `Return the emulator behind --local to its ready account, with the settings given
here, and delete this machine's sessions and software keys for it.

A served emulator has its own state. To reset that one, point gridauth at it and
run "gridauth api POST /_emulator/reset".`,
		Example: `  gridauth emulator reset
  gridauth emulator reset --protocol latest --seed seed.yaml`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runReset(cmd.Context(), o) },
	}
	o.Settings.define(cmd)
	return cmd
}

func runReset(ctx context.Context, o *resetOptions) error {
	local, err := o.Local()
	if err != nil {
		return err
	}
	m, err := local.Machine(ctx)
	if err != nil {
		return err
	}
	e, err := o.Settings.start(ctx, m.Emulator)
	if err == nil {
		err = e.Reset(ctx)
	}
	if err == nil && m.Settings.Account != emulator.AccountID {
		err = m.Settings.SaveAccount(ctx, "") // the default may be an account that is now gone
	}
	if err != nil {
		return err
	}
	sessions := session.NewStore(m.Settings.Dirs.Sessions(), m.Settings.BaseURL, emulator.ClientID, m.Keys, o.UI.Warn)
	err = errors.Join(
		sessions.Clear(ctx),
		m.Passkeys().ForgetAll(ctx),
		m.Wallets().ForgetAll(ctx),
		os.RemoveAll(m.Settings.Dirs.Keys(true)), // so that a forgotten passphrase goes too
	)
	if err != nil {
		o.UI.Warn("some of the emulator's old keys, now worthless, could not be deleted: " + err.Error())
	}
	c := o.Settings.Config
	defer mentionServed(ctx, o)
	return ui.Print(ctx, o.UI, struct {
		Protocol  emulator.Protocol `json:"protocol"`
		AccountID string            `json:"accountId"`
	}{c.Protocol, emulator.AccountID}, func() {
		accounts := view.Count(c.Accounts, "account")
		if c.Seed != nil {
			accounts += " and those of " + o.Settings.SeedFile
		}
		o.UI.Donef("Reset the emulator behind --local: protocol %s, %s", c.Protocol, accounts)
	})
}

// mentionServed warns a user whose other commands go to a served emulator, which they may have meant.
func mentionServed(ctx context.Context, o *resetOptions) {
	m, err := o.Elsewhere.Machine(ctx)
	if err == nil && !m.Settings.Local && m.Settings.API.ClientID == emulator.ClientID {
		o.UI.Warn("the emulator served at " + m.Settings.BaseURL + " was not reset, unless it serves --local; to reset it: " +
			o.Elsewhere.Suggest("api POST /_emulator/reset"))
	}
}
