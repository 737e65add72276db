package cli

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

func (a *app) loginCommand() *cobra.Command {
	var proof proofFlags
	cmd := &cobra.Command{
		Use:   "login [CREDENTIAL]",
		Short: "Log in with any credential, from start to finish",
		Long: `Log in, and keep the session's key in the keystore.

CREDENTIAL is an id, its bare UUID, a nickname or a type, if just one matches.
The default is the email credential, or the type that the flags are for.

On a terminal, an OTP login sends a code and asks for it. With --otp it uses the
code from "otp send"; only in a sandbox does it send the challenge itself.`,
		Example: `  gridauth login
  gridauth --sandbox login --otp 000000
  gridauth login passkey
  gridauth login --issuer https://accounts.google.com --oidc-client-id ID`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(a.live(a.credentialChoices(loginCredential()))),
		RunE: a.action(func(ctx context.Context, args []string) error {
			f := loginCredential()
			if t, err := a.checkProof(ctx, &proof); err != nil {
				return err
			} else if t != "" {
				f = ofType(t)
			}
			c, err := a.chooseCredential(ctx, args, f)
			if err != nil {
				return err
			}
			held, err := a.login(ctx, c, &proof)
			if err != nil {
				return err
			}
			return a.printSession(ctx, loggedIn, held)
		}),
	}
	proof.addTo(cmd)
	return cmd
}

const loggedIn = "Logged in with"

// login logs in with c, asking for whatever the flags leave out.
func (a *app) login(ctx context.Context, c grid.Credential, p *proofFlags) (held session.Session, err error) {
	check := a.check
	a.check = "session list"
	switch c.Type {
	case grid.OAuth:
		held, err = a.loginOAuth(ctx, c, p)
	case grid.Passkey:
		held, err = a.loginPasskey(ctx, c, p)
	default:
		held, err = a.loginOTP(ctx, c, p.otp, true)
	}
	if err == nil {
		a.check = check
	} else if grid.Refused(err, 401) && !c.Type.IsOTP() {
		err = hinted{err, "check that the proof is for " + ui.Line(describe(c)) + "; to see the credentials: " + a.suggest("credentials list")}
	}
	return held, err
}

func (a *app) loginOAuth(ctx context.Context, c grid.Credential, p *proofFlags) (session.Session, error) {
	if err := a.askTokenSource(ctx, p); err != nil {
		return session.Session{}, err
	}
	source := a.tokenSource(p)
	if p.tokenFile == "" {
		return a.account.LoginOAuth(ctx, c, source)
	}
	token, err := source(ctx, "")
	if err != nil {
		return session.Session{}, err
	}
	return a.account.LoginToken(ctx, c, token)
}

func (a *app) loginPasskey(ctx context.Context, c grid.Credential, p *proofFlags) (session.Session, error) {
	p.software = p.software || p.authenticatorCommand == "" && a.softwarePasskeys().Holds(c.PasskeyID)
	authenticator, err := a.authenticator(p)
	if err != nil {
		return session.Session{}, err
	}
	return a.account.LoginPasskey(ctx, c, authenticator)
}

func (a *app) oauthCommand() *cobra.Command {
	return a.group("oauth", "Prepare an OAuth login whose token is fetched elsewhere", &cobra.Command{
		Use:   "nonce [CREDENTIAL]",
		Short: "Make the session's key, and print the nonce for its token",
		Long: `Make and store the key of a session to come, and print only its nonce.
Have your provider issue an ID token with that nonce within the hour, and give
the token to "login --token-file" within 60 seconds of its issue.`,
		Example: `  nonce=$(gridauth oauth nonce)
  fetch-token "$nonce" | gridauth login oauth --token-file -`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(a.live(a.credentialChoices(ofType(grid.OAuth)))),
		RunE: a.action(func(ctx context.Context, args []string) error {
			// The key suits any OAuth credential, even one that is yet to be added.
			all, err := a.listCredentials(ctx)
			if err == nil && len(args) > 0 && parseType(args[0]) != grid.OAuth {
				_, err = matchCredential(all, args[0], ofType(grid.OAuth))
			}
			if err != nil {
				return err
			}
			nonce, err := a.account.Nonce(ctx)
			if err != nil {
				return err
			}
			return ui.Print(ctx, a.ui, struct {
				Nonce string `json:"nonce"`
			}{nonce}, func() { a.ui.Linef("%s", nonce) })
		}),
	})
}
