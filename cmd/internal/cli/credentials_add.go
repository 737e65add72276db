package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
)

func credentialTypes() []choice {
	return []choice{
		{"passkey", "Passkey: Touch ID, Windows Hello, a phone or a security key"},
		{"oauth", "OAuth: an identity at an OpenID Connect provider"},
		{"email-otp", "Email: a code sent to the customer's address"},
		{"sms-otp", "SMS: a code sent to the customer's phone number"},
	}
}

type addOptions struct {
	proofFlags
	login bool
}

func (a *app) addCredentialCommand() *cobra.Command {
	var o addOptions
	cmd := &cobra.Command{
		Use:   "add [email-otp|sms-otp|oauth|passkey]",
		Short: "Add a credential",
		Long: `Add a credential, signed by any session of the account.

An OTP credential uses the customer's address or number on file, and sends its
first code. A passkey is made in the browser, on localhost, unless --software or
--authenticator-command says otherwise. OAuth needs a source of ID tokens.`,
		Example: `  gridauth credentials add passkey --nickname "Work laptop" --login
  gridauth credentials add oauth --token-command ./fetch-token
  gridauth --sandbox credentials add oauth --sandbox-subject demo --login`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(fixed(credentialTypes()...)),
		RunE:              a.action(func(ctx context.Context, args []string) error { return a.addCredential(ctx, args, &o) }),
	}
	cmd.Flags().BoolVar(&o.login, "login", false, "log in with the new credential")
	cmd.Flags().StringVar(&o.nickname, "nickname", "", "passkey: its `NAME` in lists")
	o.addTo(cmd)
	return cmd
}

// A loginResult is what --login adds to the credential in JSON.
type loginResult struct {
	Session *sessionView `json:"session,omitempty"`
}

// A loginFunc logs in with a credential that has just been added.
type loginFunc = func(context.Context) (session.Session, error)

func (a *app) addCredential(ctx context.Context, args []string, o *addOptions) error {
	a.check = "credentials list"
	t, err := a.prepareAdd(ctx, args, o)
	if err != nil {
		return err
	}
	var (
		added grid.Credential
		login loginFunc
	)
	err = a.signing(ctx, func(*auth.Account) (err error) {
		added, login, err = a.add(ctx, t, o)
		return err
	})
	if added.ID == "" {
		return err
	}
	var extra loginResult
	if !a.ui.JSON() { // now, since the login may take a while
		a.ui.Donef("Added %s", describe(added))
		a.ui.Linef("  %s", added.ID)
	}
	var held session.Session
	if err == nil && o.login {
		a.check = "session list"
		if held, err = login(ctx); err == nil {
			extra.Session = new(viewHeld(held))
		}
	}
	printErr := ui.Print(ctx, a.ui, ui.With[grid.Credential, loginResult]{Object: added, Extra: extra}, func() {
		if extra.Session != nil {
			a.tellSession(loggedIn, held)
		} else if err == nil && t.IsOTP() {
			a.ui.Notef("To log in with its code: %s", a.suggest("otp verify "+typeName(t)))
		}
	})
	if err != nil {
		return partial{hinted{fmt.Errorf("%s was added, but it is not logged in: %w", added.ID, err), "do not add it again; log in: " + a.suggest("login "+added.ID)}}
	}
	return printErr
}

// prepareAdd settles every question, so that none fails or waits once the add has begun.
func (a *app) prepareAdd(ctx context.Context, args []string, o *addOptions) (grid.CredentialType, error) {
	implied, err := a.checkProof(ctx, &o.proofFlags)
	if err != nil {
		return "", err
	}
	asked := len(args) == 0 && (implied == "" || implied.IsOTP())
	if len(args) == 0 && !asked {
		args = []string{typeName(implied)}
	}
	name, err := a.argument(ctx, args, "Add which type of credential?", credentialTypes()...)
	t := parseType(name)
	switch {
	case err != nil:
		return "", err
	case implied != "" && !ofType(implied).fits(grid.Credential{Type: t}):
		return "", input.Errorf("the flags are not for a credential of type %s", name)
	case t == grid.OAuth:
		return t, a.askTokenSource(ctx, &o.proofFlags)
	case t == grid.Passkey:
		return t, a.preparePasskey(ctx, &o.proofFlags, asked)
	case o.otp != "" && (!o.login || !a.settings.Sandbox):
		return "", input.Errorf("--otp needs --login and --sandbox: elsewhere the code is not known until the credential is added").
			WithHint("add it, then: " + a.suggest("otp verify "+name))
	case o.login && o.otp == "" && !a.ui.Interactive():
		return "", input.Errorf("--login needs a code, and there is no terminal to ask on").
			WithHint("in a sandbox give --otp CODE; otherwise leave out --login, then: " + a.suggest("otp verify "+name+" --otp CODE"))
	}
	return t, nil
}

func (a *app) preparePasskey(ctx context.Context, p *proofFlags, ask bool) (err error) {
	if ask {
		source, err := a.ask(ctx, "Where should the passkey live?",
			choice{"", "In the browser: Touch ID, Windows Hello, a phone, a security key"}, choice{"--software", "In this machine's keystore, for scripts"})
		if err != nil {
			return err
		}
		if p.software = source != ""; p.software {
			a.picked = append(a.picked, source)
		}
		if p.nickname, err = a.value(ctx, "", "--nickname", "Nickname, such as Work laptop", passkey.CleanNickname); err != nil {
			return err
		}
	}
	if !a.cmd.Flags().Changed("nickname") && p.software {
		p.nickname = cmp.Or(p.nickname, "gridauth software key")
	} else if !a.cmd.Flags().Changed("nickname") {
		p.nickname = cmp.Or(p.nickname, "gridauth passkey")
	}
	if p.nickname, err = passkey.CleanNickname(p.nickname); err != nil {
		return input.Errorf("%v", err)
	}
	if !p.software || a.settings.Sandbox {
		return nil
	}
	if _, err := a.open(ctx); err != nil {
		return err
	}
	return a.confirm(ctx, "a software passkey outside the sandbox", "Add a software passkey?", append(a.where(), ui.Fact{
		Label: "Warning",
		Value: "A software passkey is a lasting credential with no hardware behind it. Whoever can read this machine's keystore can log in and move the account's money.",
	}))
}

func (a *app) add(ctx context.Context, t grid.CredentialType, o *addOptions) (c grid.Credential, login loginFunc, err error) {
	p := &o.proofFlags
	switch t {
	case grid.OAuth:
		if p.tokenFile == "" || !o.login {
			return a.account.AddOAuth(ctx, a.tokenSource(p))
		}
		// The one token must do for the login too, or it is not sent at all.
		var token string
		c, _, err = a.account.AddOAuth(ctx, func(ctx context.Context, nonce string) (_ string, err error) {
			if token, err = a.tokenSource(p)(ctx, nonce); err != nil {
				return "", err
			}
			return token, a.account.CheckToken(ctx, token)
		})
		return c, func(ctx context.Context) (session.Session, error) { return a.account.LoginToken(ctx, c, token) }, err
	case grid.Passkey:
		authenticator, err := a.authenticator(p)
		if err == nil {
			c, err = a.account.AddPasskey(ctx, p.nickname, authenticator)
		}
		return c, func(ctx context.Context) (session.Session, error) {
			return a.account.LoginPasskey(ctx, c, authenticator)
		}, err
	default:
		c, err = a.account.AddOTP(ctx, t)
		return c, func(ctx context.Context) (session.Session, error) {
			pending, err := a.account.PendingOTPs(ctx)
			if err != nil {
				return session.Session{}, err
			}
			return a.loginOTP(ctx, c, p.otp, !hasCredential(pending, c.ID))
		}, err
	}
}
