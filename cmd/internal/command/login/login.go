// Package login is "gridauth login".
package login

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Sources *credtype.Sources
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	o := &options{UI: f.UI, Account: f.Env.AccountToChange, Sources: f.Sources()}
	cmd := &cobra.Command{
		Use:   "login [CREDENTIAL]",
		Short: "Log in with any credential, from start to finish",
		Long: `Log in, and keep the session's key in the keystore.

CREDENTIAL is an id, its bare UUID, a nickname or a type, if just one matches.
The default is the owner's email credential, or the type that the flags are for.

On a terminal, an OTP login sends a code and asks for it. With --otp it uses the
code from "otp send"; only in a sandbox does it send the challenge itself.

If an OAuth provider wants the client's secret, as Google does, set
GRIDAUTH_OIDC_CLIENT_SECRET.`,
		Example: `  gridauth login
  gridauth --sandbox login --otp 000000
  gridauth login passkey
  gridauth login --issuer "$issuer" --oidc-client-id "$client_id"`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Credentials(o.Sources.Logins()))),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return run(cmd.Context(), o, args)
		}),
	}
	f.AddSourceFlags(cmd, o.Sources)
	return cmd
}

func run(ctx context.Context, o *options, args []string) (answers ask.Answers, err error) {
	flagsFor, err := o.Sources.Check(ctx)
	if err != nil {
		return nil, err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return nil, err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return nil, err
	}
	c, err := resolve.Choose(ctx, o.UI, all, args, o.Sources.Fitting(ctx, a, flagsFor))
	if err != nil {
		return nil, err
	}
	held, err := o.Sources.Login(ctx, a, c, &answers)
	if err != nil {
		return answers, err
	}
	return answers, view.PrintSession(ctx, o.UI, view.LoggedIn, held, a.Client.Now())
}
