package credentials

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

type addOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Sources *credtype.Sources
	Path    account.Path

	credtype.Addition
}

func newAdd(f *command.Factory) *cobra.Command {
	o := &addOptions{
		UI:      f.UI,
		Account: f.Env.AccountToChange,
		Sources: f.Sources(),
		Path:    f.Path(),
	}
	cmd := &cobra.Command{
		Use:   "add [email-otp|sms-otp|oauth|passkey|evm-wallet]",
		Short: "Add a credential",
		Long: `Add a credential, signed by any session of the account's owner. An account's
first credential needs no session.

An OTP credential uses the customer's address or number on file, and sends its
first code. A passkey is made in the browser, on localhost, unless --software or
--authenticator-command says otherwise. OAuth needs a source of ID tokens.
An EVM wallet is the browser's, unless --software or --signer-command is given.`,
		Example: `  gridauth credentials add passkey --nickname "Work laptop" --login
  gridauth credentials add evm-wallet --login
  gridauth credentials add oauth --token-command ./fetch-token
  gridauth --sandbox credentials add oauth --sandbox-subject demo --login`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(complete.Fixed(o.Sources.Types()...)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runAdd(cmd.Context(), o, args)
		}),
	}
	cmd.Flags().BoolVar(&o.Login, "login", false, "log in with the new credential")
	cmd.Flags().StringVar(&o.Nickname, "nickname", "", "its `NAME` in lists")
	f.AddSourceFlags(cmd, o.Sources)
	return cmd
}

// A loginResult is what --login adds to the credential in JSON.
type loginResult struct {
	Session *view.Session `json:"session,omitempty"`
}

func runAdd(ctx context.Context, o *addOptions, args []string) (answers ask.Answers, err error) {
	n, err := o.Sources.Prepare(ctx, args, o.Addition, &answers)
	if err != nil {
		return answers, err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return answers, err
	}
	var added grid.Credential
	err = o.Path.Run(ctx, a, account.Change{
		Question: "Add a credential of type " + resolve.TypeName(n.Type) + "?",
		Check:    "credentials list",
		Do: func() (err error) {
			added, err = o.Sources.Add(ctx, a, n)
			return err
		},
	})
	if added.ID == "" {
		return answers, err
	}
	if !o.UI.JSON() {
		// Say so now, since the login may take a while.
		o.UI.Donef("Added %s", view.Credential(added))
		o.UI.Linef("  %s", added.ID)
	}
	var (
		extra loginResult
		held  session.Session
	)
	if err == nil && n.Login {
		held, err = o.Sources.Login(ctx, a, added, &answers)
		if err == nil {
			extra.Session = new(view.Held(held))
		}
	}
	result := ui.With[grid.Credential, loginResult]{Object: added, Extra: extra}
	printErr := ui.Print(ctx, o.UI, result, func() {
		if extra.Session != nil {
			view.TellSession(o.UI, view.LoggedIn, held, a.Client.Now())
		} else if err == nil && n.Type.IsOTP() {
			o.UI.Notef("To log in with its code: %s", a.Scope.Suggest("otp verify", resolve.TypeName(n.Type)))
		}
	})
	if err != nil {
		err = fmt.Errorf("%s was added, but it is not logged in: %w", added.ID, err)
		if !errors.Is(err, auth.ErrCodeRefused) { // whose own hint says how to give the right code
			err = failure.WithHint(err, "do not add it again; log in: "+a.Scope.Suggest("login", added.ID))
		}
		return answers, err
	}
	return answers, printErr
}
