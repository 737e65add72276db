package otp

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

type verifyOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Sources *credtype.Sources
}

func newVerify(f *command.Factory) *cobra.Command {
	o := &verifyOptions{UI: f.UI, Account: f.Env.AccountToChange, Sources: f.Sources()}
	cmd := &cobra.Command{
		Use:   "verify [CREDENTIAL]",
		Short: "Log in with the code that was sent",
		Long: `Log in with the code from "otp send" or "credentials add". Spaces and hyphens in
it are ignored, and a wrong code leaves the challenge usable.`,
		Example: `  gridauth otp verify
  gridauth otp verify --otp 482913
  read-code | gridauth otp verify --otp -`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Credentials(byCode()))),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runVerify(cmd.Context(), o, args)
		},
	}
	o.Sources.AddCodeFlag(cmd.Flags())
	return cmd
}

func runVerify(ctx context.Context, o *verifyOptions, args []string) error {
	flagsFor, err := o.Sources.Check(ctx)
	if err != nil {
		return err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	c, pending, err := choose(ctx, o.UI, a, args)
	if err != nil {
		return err
	}
	hasCode := flagsFor != ""
	if !hasCode && !pending && o.UI.Interactive() {
		yes, err := o.UI.Confirm(ctx, "No code is pending. Send one to "+a.Destination(ctx, c)+"?")
		if err != nil {
			return err
		}
		if !yes {
			return ask.Declined(auth.ErrNoPendingOTP)
		}
	}
	held, err := o.Sources.Login(ctx, a, c, new(ask.Answers))
	if err != nil {
		return err
	}
	return view.PrintSession(ctx, o.UI, view.LoggedIn, held, a.Client.Now())
}

// choose returns the credential in args or, with none, the one that has a code pending.
func choose(
	ctx context.Context,
	u *ui.UI,
	a *account.Account,
	args []string,
) (c grid.Credential, isPending bool, err error) {
	pending, err := a.PendingOTPs(ctx)
	if err != nil {
		return c, false, err
	}
	if len(args) == 0 && len(pending) == 1 {
		return pending[0], true, nil
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return c, false, err
	}
	// A credential may have been revoked since its code was sent.
	usable := resolve.Where(pending, func(sent grid.Credential) bool { return resolve.Has(all, sent.ID) })
	if len(args) == 0 && len(usable) > 0 {
		c, err = resolve.OneOf(ctx, u, "Which code do you have?", usable)
	} else {
		c, err = resolve.Choose(ctx, u, all, args, byCode())
	}
	return c, resolve.Has(usable, c.ID), err
}
