package cli

import (
	"context"
	"net/http"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func (a *app) otpCommand() *cobra.Command {
	complete := first(a.live(a.credentialChoices(otpCredential())))
	send := &cobra.Command{
		Use:   "send [CREDENTIAL]",
		Short: "Send a one-time code by email or SMS",
		Long: `Have Grid send a code, and store the challenge for "otp verify".
A new code voids the last one.`,
		Example: `  gridauth otp send
  gridauth otp send sms-otp --customer c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete,
		RunE: a.action(func(ctx context.Context, args []string) error {
			c, err := a.chooseCredential(ctx, args, otpCredential())
			if err == nil {
				err = a.sendOTP(ctx, c)
			}
			if err != nil {
				return err
			}
			return ui.Print(ctx, a.ui, c, func() {
				a.ui.Donef("Sent a code to %s", c.Nickname)
				a.ui.Notef("Next: %s", a.suggest("otp verify "+shortName(c, a.credentials)))
			})
		}),
	}

	var code string
	verify := &cobra.Command{
		Use:   "verify [CREDENTIAL]",
		Short: "Log in with the code that was sent",
		Long: `Log in with the code from "otp send" or "credentials add". Spaces and hyphens in
it are ignored, and a wrong code leaves the challenge usable.`,
		Example: `  gridauth otp verify
  gridauth otp verify --otp 482913
  read-code | gridauth otp verify --otp -`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete,
		RunE: a.action(func(ctx context.Context, args []string) error {
			if err := a.readCode(ctx, &code); err != nil {
				return err
			}
			return a.verifyOTP(ctx, args, code)
		}),
	}
	addOTPFlag(verify, &code)
	return a.group("otp", "Log in by one-time code, in two steps", send, verify)
}

func (a *app) sendOTP(ctx context.Context, c grid.Credential) error {
	err := a.account.SendOTP(ctx, c)
	if inDoubt(err) {
		return hinted{err, "a code may have been sent, but cannot be used; for a new one: " + a.suggest("otp send "+typeName(c.Type))}
	}
	return err
}

// verifyOTP logs in with the credential in args or, with none, the one that has a code pending.
func (a *app) verifyOTP(ctx context.Context, args []string, code string) error {
	account, err := a.open(ctx)
	if err != nil {
		return err
	}
	pending, err := account.PendingOTPs(ctx)
	if err != nil {
		return err
	}
	if len(args) == 0 && len(pending) > 1 { // some may have been revoked since
		all, err := a.listCredentials(ctx)
		if err != nil {
			return err
		}
		pending = filter{fits: func(c grid.Credential) bool { return hasCredential(all, c.ID) }}.apply(pending)
	}
	var c grid.Credential
	if len(args) == 0 && len(pending) > 0 {
		c, err = a.oneOf(ctx, "Which code do you have?", pending)
	} else {
		c, err = a.chooseCredential(ctx, args, otpCredential())
	}
	if err != nil {
		return err
	}
	send := code == "" && !hasCredential(pending, c.ID)
	if send && a.ui.Interactive() {
		if yes, err := a.ui.Confirm(ctx, "No code is pending. Send one to "+c.Nickname+"?"); err != nil {
			return err
		} else if !yes {
			return auth.ErrNoPendingOTP
		}
	}
	a.check = "session list"
	held, err := a.loginOTP(ctx, c, code, send)
	if err != nil {
		return err
	}
	return a.printSession(ctx, loggedIn, held)
}

// loginOTP logs in with code. With none it asks, after sending one if send is
// set, and asks again for as long as Grid refuses it.
func (a *app) loginOTP(ctx context.Context, c grid.Credential, code string, send bool) (session.Session, error) {
	name := typeName(c.Type)
	if code != "" {
		held, err := a.account.LoginOTP(ctx, c, code)
		if grid.Refused(err, http.StatusUnauthorized) {
			err = hinted{err, "check the code and try again: " + a.suggest("otp verify "+name) + "\nor send a new one: " + a.suggest("otp send "+name)}
		}
		return held, err
	}
	if !a.ui.Interactive() {
		return session.Session{}, input.Errorf("a code is needed, and there is no terminal to ask on").
			WithHint("log in in two steps:\n" + a.suggest("otp send "+name) + "\n" + a.suggest("otp verify "+name+" --otp CODE"))
	}
	question := "Code sent to " + c.Nickname
	if a.settings.Sandbox {
		question += " (in a sandbox, six zeros)"
	}
	for {
		if send {
			if err := a.sendOTP(ctx, c); err != nil {
				return session.Session{}, err
			}
		}
		a.warnOfProduction()
		code, err := a.ui.Secret(ctx, question, input.OTP)
		if err != nil {
			return session.Session{}, err
		}
		a.ui.Secrets.Add(code)
		held, err := a.account.LoginOTP(ctx, c, code)
		if !grid.Refused(err, http.StatusUnauthorized) {
			return held, err
		}
		a.ui.Warn(err.Error())
		next, askErr := a.ask(ctx, "That code did not work.",
			choice{"again", "Enter the code again"}, choice{"resend", "Send a new code"}, choice{"stop", "Give up"})
		if askErr != nil {
			return held, askErr
		} else if next == "stop" {
			return held, hinted{err, "for a new code: " + a.suggest("otp send "+name)}
		}
		send = next == "resend"
	}
}

// warnOfProduction marks a question that has no confirmation to say where it leads.
func (a *app) warnOfProduction() {
	if !a.settings.Sandbox {
		a.ui.Brief(a.where())
	}
}
