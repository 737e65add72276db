package otp

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/term/ui"
)

type sendOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path
}

func newSend(f *command.Factory) *cobra.Command {
	o := &sendOptions{UI: f.UI, Account: f.Env.AccountToChange, Path: f.Path()}
	return &cobra.Command{
		Use:   "send [CREDENTIAL]",
		Short: "Send a one-time code by email or SMS",
		Long: `Have Grid send a code, and store the challenge for "otp verify".
A new code voids the last one.`,
		Example: `  gridauth otp send
  gridauth otp send sms-otp --customer c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Credentials(byCode()))),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runSend(cmd.Context(), o, args)
		},
	}
}

func runSend(ctx context.Context, o *sendOptions, args []string) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return err
	}
	c, err := resolve.Choose(ctx, o.UI, all, args, byCode())
	if err != nil {
		return err
	}
	if err := credtype.SendCode(ctx, o.Path, a, c); err != nil {
		return err
	}
	return ui.Print(ctx, o.UI, c, func() {
		o.UI.Donef("Sent a code to %s", a.Destination(ctx, c))
		o.UI.Notef("Next: %s", a.Scope.Suggest("otp verify", resolve.ShortName(c, all)))
	})
}
