package emulator

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/emulator"
	"gridauth/pkg/session"
)

type resetOptions struct {
	UI *ui.UI
	// Local opens the connection as --local would.
	Local func() (*connection.Connection, error)

	Config emulator.Config
}

func newReset(f *command.Factory) *cobra.Command {
	o := &resetOptions{UI: f.UI, Local: f.Connection.Local}
	cmd := &cobra.Command{
		Use:   "reset",
		Short: "Start the emulator behind --local afresh",
		Long: `Return the emulator behind --local to its ready account, with the settings given
here, and delete this machine's sessions and software passkeys for it.`,
		Example: `  gridauth emulator reset
  gridauth emulator reset --protocol 2026-05`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runReset(cmd.Context(), o) },
	}
	addSettings(cmd, &o.Config)
	return cmd
}

func runReset(ctx context.Context, o *resetOptions) error {
	c := o.Config
	if _, err := inMemory(c); err != nil {
		return err
	}
	local, err := o.Local()
	if err != nil {
		return err
	}
	m, err := local.Machine(ctx)
	if err != nil {
		return err
	}
	e, err := m.Emulator(c)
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
	if err := errors.Join(sessions.Clear(ctx), m.Passkeys().ForgetAll(ctx)); err != nil {
		o.UI.Warn("some of the emulator's old keys, now worthless, could not be deleted: " + err.Error())
	}
	return ui.Print(ctx, o.UI, struct {
		Protocol  emulator.Protocol `json:"protocol"`
		AccountID string            `json:"accountId"`
	}{c.Protocol, emulator.AccountID}, func() {
		o.UI.Donef("Reset the emulator: protocol %s, %s", c.Protocol, view.Count(c.Accounts, "account"))
	})
}
