package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/oidc"
	"gridauth/pkg/session"
)

// sandboxCode is every one-time code of a sandbox.
const sandboxCode = "000000"

// firstLogin is the step that shows that this is a sandbox. It has one code sent, and tries it once.
func (t *test) firstLogin(ctx context.Context) (string, error) {
	email := kind{credentialType: grid.EmailOTP}
	c := t.added[email]
	pending, err := t.here.PendingOTPs(ctx)
	if err != nil {
		return "", err
	}
	if len(pending) == 0 { // adding an account's first credential has sent a code already
		if err := change(ctx, t.here, func() error { return t.here.SendOTP(ctx, c) }); err != nil {
			return "", fmt.Errorf("asking for a code: %w", err)
		}
	}

	opened, err := t.logIn(ctx, t.here, c)
	if errors.Is(err, auth.ErrCodeRefused) {
		const message = "the code %s was not accepted, so these may be production credentials, " +
			"and no second code was sent: %w"
		return "", fmt.Errorf(message, sandboxCode, err)
	}
	if err != nil {
		return "", err
	}
	t.opened[email] = opened
	if !opened.CreatedAt.IsZero() {
		seconds := int(opened.ExpiresAt.Sub(opened.CreatedAt).Round(time.Second).Seconds())
		t.observed.SessionSeconds = &seconds
	}
	// The code was accepted, so the other steps can go on even if the list is wrong. The next one checks it.
	return "Grid accepts the code " + sandboxCode, nil
}

// loggingIn returns the step that logs in with a credential that has just been added.
func (t *test) loggingIn(k kind) action {
	return func(ctx context.Context) (string, error) {
		// The owner's first code is pending on the device that added the credential.
		// Any other login is on the second, whose session a revoke then has to recognise.
		device := t.elsewhere
		if k.credentialType.IsOTP() && !k.admin {
			device = t.here
		}
		opened, err := t.logIn(ctx, device, t.added[k])
		if err != nil {
			return "", err
		}
		t.opened[k] = opened
		if _, err := t.awaitSession(ctx, opened); err != nil {
			return "", err
		}
		if t.resultOf(stepRefresh).Status != passed {
			return "Grid lists the session", nil
		}

		// Only a session's own key can refresh it.
		refreshed, err := t.refresh(ctx, device, opened)
		if err != nil {
			return "", fmt.Errorf("Grid opened a session, but it could not sign a refresh: %w", err)
		}
		t.opened[k] = refreshed
		return "the session is listed, and can sign", nil
	}
}

// logIn opens a session on a device, with any credential of the test's.
func (t *test) logIn(ctx context.Context, device *account.Account, c grid.Credential) (grid.Session, error) {
	t.loginTried = true
	var held session.Session
	err := change(ctx, device, func() (err error) {
		switch c.Type {
		case grid.Passkey:
			held, err = device.LoginPasskey(ctx, c, t.passkeys)
		case grid.OAuth:
			held, err = device.LoginOAuth(ctx, c, t.tokens())
		case grid.EVMWallet:
			held, err = device.LoginEVMWallet(ctx, c, t.wallets, evm.Request{Address: t.addresses[c.ID]})
		default:
			held, err = device.LoginOTP(ctx, c, sandboxCode)
		}
		return err
	})
	t.noteDoubt(err)
	return held.Grid, err
}

// noteDoubt remembers a login or a refresh that may yet open a session.
func (t *test) noteDoubt(err error) {
	if auth.OutcomeOf(err) == auth.Unknown {
		t.loginInDoubt = true
	}
}

// tokens returns the source of the customer's ID tokens.
func (t *test) tokens() oidc.Source { return oidc.Sandbox(t.person.email("oauth"), t.client.Now) }

// logInAgain is the [account.Path.OfferLogin] of the test.
func (t *test) logInAgain(ctx context.Context, device *account.Account, cause error) error {
	needed, _ := errors.AsType[*auth.NoSessionError](cause)
	if len(needed.Logins) == 0 {
		return cause
	}
	_, err := t.logInWithAny(ctx, device, needed.Logins)
	return err
}

// logInWithAny tries each of the owner's credentials until one opens a session.
// Those that need a code come last, since Grid limits how often it sends one.
func (t *test) logInWithAny(
	ctx context.Context, device *account.Account, credentials []grid.Credential,
) (grid.Session, error) {
	var withoutCode, withCode []grid.Credential
	for _, c := range credentials {
		switch {
		case !c.Owners():
		case c.Type.IsOTP():
			withCode = append(withCode, c)
		default:
			withoutCode = append(withoutCode, c)
		}
	}
	err := errors.New("the owner has no credential")
	for _, c := range slices.Concat(withoutCode, withCode) {
		var opened grid.Session
		opened, err = t.logIn(ctx, device, c)
		if err == nil {
			return opened, nil
		}
	}
	return grid.Session{}, fmt.Errorf("logging in for this step: %w", err)
}
