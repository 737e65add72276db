package credtype

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/oidc"
)

// addingSignIn is what an error says needs confirmation.
const addingSignIn = "adding the identity that the browser returns"

// secretVariable has the secret of the client at the provider.
const secretVariable = "GRIDAUTH_OIDC_CLIENT_SECRET" //nolint:gosec // It is the name, not the secret.

// timeToAdd is how much of its life a token needs, to get through the requests of an add.
const timeToAdd = 15 * time.Second

// signInToLogIn returns the browser as a source of tokens for a login.
func (k *oauthKind) signInToLogIn(a *account.Account) oidc.Source {
	return func(ctx context.Context, nonce string) (string, error) {
		return k.signIn(ctx, k.browser(ctx, a, "Log in to the account"), nonce)
	}
}

// signInToAdd returns the browser as a source of tokens for a new credential. Whoever is
// signed in there may well be the operator, so the identity is chosen, shown and confirmed.
// Any later token, such as one for --login, must be of that same identity.
func (k *oauthKind) signInToAdd(a *account.Account) oidc.Source {
	var confirmed oidc.Claims
	fetch := func(ctx context.Context, nonce string) (token string, claims oidc.Claims, err error) {
		isFirst := confirmed.Subject == ""
		browser := k.browser(ctx, a, "Add this sign-in to the account")
		browser.ChooseAccount = isFirst
		token, err = k.signIn(ctx, browser, nonce)
		if err != nil {
			return "", claims, err
		}
		claims, err = oidc.Parse(token)
		switch {
		case err != nil:
			return "", claims, err
		case isFirst:
			confirmed = claims
			return token, claims, k.confirmIdentity(ctx, a, claims)
		case claims.Subject != confirmed.Subject:
			return "", claims, fmt.Errorf("the browser is now signed in as %s, not %s", whose(claims), whose(confirmed))
		default:
			return token, claims, nil
		}
	}
	return func(ctx context.Context, nonce string) (string, error) {
		token, claims, err := fetch(ctx, nonce)
		if err == nil && claims.Check(a.Client.Now().Add(timeToAdd), nonce) != nil {
			k.ui.Tell("Grid takes a sign-in for only a minute, so it has to be renewed.")
			token, _, err = fetch(ctx, nonce)
		}
		return token, err
	}
}

// confirmIdentity asks, outside a sandbox, whether an identity is the customer's. Otherwise it only names it.
func (k *oauthKind) confirmIdentity(ctx context.Context, a *account.Account, claims oidc.Claims) error {
	if a.Settings.Sandbox || k.confirm.Yes() {
		k.ui.Notef("Signed in as %s.", whose(claims))
		return nil
	}
	return k.confirm.Ask(ctx, addingSignIn, "Is this identity the customer's own, to be added?", func() []ui.Fact {
		return append(a.Where(ctx),
			ui.Fact{Label: "Signed in as", Value: whose(claims)},
			ui.Fact{Label: "Provider", Value: claims.Issuer},
			ui.Fact{Label: "Effect", Value: "Whoever has this identity can log in and move the account's money."},
		)
	})
}

// whose names the identity in a token.
func whose(claims oidc.Claims) string {
	return cmp.Or(claims.Email, "someone with no email address") + " (subject " + claims.Subject + ")"
}

// signIn waits for a sign-in, which Escape ends.
func (k *oauthKind) signIn(ctx context.Context, browser oidc.Browser, nonce string) (string, error) {
	return ui.Escapable(ctx, k.ui, func(ctx context.Context) (string, error) {
		return browser.Token(ctx, nonce)
	})
}

// browser returns the sign-in that the flags describe. purpose is what its page says that it is for.
func (k *oauthKind) browser(ctx context.Context, a *account.Account, purpose string) oidc.Browser {
	secret := input.Variable(secretVariable)
	k.ui.Secrets.Add(secret)
	return oidc.Browser{
		Issuer:         k.issuer,
		ClientID:       k.clientID,
		ClientSecret:   secret,
		Host:           k.redirectHost,
		Port:           k.redirectPort,
		Link:           k.link(),
		RequestTimeout: k.env.Flags().Timeout,
		Transport:      k.env.Transport("Waiting for the provider"),
		Now:            a.Client.Now,
		Purpose:        purpose,
		Customer:       a.Owner(ctx),
		AccountID:      a.ID(),
		Environment:    strings.ToUpper(a.Settings.Environment()),
	}
}
