// Package logout is "gridauth logout".
package logout

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/revocation"
	"gridauth/cmd/internal/ui"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Account: f.Connection.Account}
	return &cobra.Command{
		Use:   "logout",
		Short: "Revoke and forget this machine's sessions on the account",
		Long: `Revoke the sessions that this machine holds on the account, and delete their
keys and any unfinished login. Other devices' sessions are left alone.`,
		Example: `  gridauth logout
  gridauth logout --customer c-1042`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return failure.CheckWith(run(cmd.Context(), o), "session status")
		},
	}
}

func run(ctx context.Context, o *options) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	results, err := a.Logout(ctx)
	if err != nil {
		return err
	}
	if len(results) == 0 {
		o.UI.Notef("This machine holds no active session on the account.")
	}
	return revocation.Print(ctx, o.UI, results)
}
