package auth

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/oidc"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// LoginOAuth makes a key, asks source for a token that commits to it, and logs
// in. If Grid refuses the key's form, it asks source again for the other.
func (a *Account) LoginOAuth(ctx context.Context, c grid.Credential, source oidc.Source) (session.Session, error) {
	key, err := a.makeKey(session.ClientHeld)
	if err != nil {
		return session.Session{}, err
	}
	return a.loginOAuth(ctx, c, key, source)
}

func (a *Account) loginOAuth(
	ctx context.Context, c grid.Credential, key clientKey, source oidc.Source,
) (held session.Session, err error) {
	if _, err := a.config.Keys.Ready(ctx); err != nil {
		return held, err
	}
	err = a.negotiate(key, func(key clientKey) error {
		token, err := source(ctx, key.nonce())
		if err != nil {
			return err
		}
		held, err = a.verifyToken(ctx, c, sessionRequest{key: key}, token)
		return err
	})
	return held, err
}

func (a *Account) verifyToken(
	ctx context.Context, c grid.Credential, r sessionRequest, token string,
) (session.Session, error) {
	l, err := a.lockForLogin(ctx)
	if err != nil {
		return session.Session{}, err
	}
	defer l.Unlock()
	if _, err := a.checkToken(token, r.key.nonce()); err != nil {
		return session.Session{}, err
	}
	proof := grid.Proof{Type: grid.OAuth, OIDCToken: token, ClientPublicKey: r.key.public()}
	return a.login(ctx, l, c, r, proof)
}

func (a *Account) checkToken(token, nonce string) (oidc.Claims, error) {
	claims, err := oidc.Parse(token)
	if err != nil {
		return claims, err
	}
	return claims, claims.Check(a.client.Now(), nonce)
}

// Nonce stores a new key, and returns the nonce for a token that is fetched
// elsewhere and given to [Account.LoginToken] within the hour.
//
// That token cannot be fetched again if Grid refuses the key's form. So under
// [Auto] it first finds out which form this Grid takes.
func (a *Account) Nonce(ctx context.Context) (string, error) {
	kind, err := a.config.Keys.Ready(ctx)
	if err != nil {
		return "", err
	}
	l, err := a.lock(ctx)
	if err != nil {
		return "", err
	}
	defer l.Unlock()
	form, err := a.acceptedForm(ctx, &l.State)
	if err != nil {
		return "", err
	}
	key, err := a.makeKey(form)
	if err != nil {
		return "", err
	}
	ref := keystore.NewRef(kind, "nonce")
	l.Nonces = append(l.Nonces, session.Nonce{Key: ref, PublicKey: key.public(), At: a.now(&l.State)})
	if err := a.save(ctx, l); err != nil {
		return "", err
	}
	return key.nonce(), a.config.Keys.Put(ctx, ref, key.Reveal())
}

// LoginToken logs in with a token that was issued for a nonce from [Account.Nonce].
func (a *Account) LoginToken(ctx context.Context, c grid.Credential, token string) (session.Session, error) {
	pending, key, err := a.keyFor(ctx, token)
	if err != nil {
		return session.Session{}, err
	}
	drop := func(s *session.State) {
		s.Nonces = slices.DeleteFunc(s.Nonces, func(n session.Nonce) bool { return n.Key == pending.Key })
	}
	held, err := a.verifyToken(ctx, c, sessionRequest{key: key, done: drop}, token)
	if a.mayChangeForm(err) {
		a.warnUnsaved(a.update(ctx, func(s *session.State) {
			drop(s)
			s.KeyForm = otherForm(key.form)
		}))
		return held, fmt.Errorf("%w: %w", ErrStaleNonce, err)
	}
	return held, err
}

// CheckToken reports why [Account.LoginToken] would not send a token, if it would not.
func (a *Account) CheckToken(ctx context.Context, token string) error {
	_, _, err := a.keyFor(ctx, token)
	return err
}

// keyFor finds the pending key that a token commits to.
func (a *Account) keyFor(ctx context.Context, token string) (session.Nonce, clientKey, error) {
	claims, err := a.checkToken(token, "")
	if err != nil {
		return session.Nonce{}, clientKey{}, err
	}
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return session.Nonce{}, clientKey{}, err
	}
	isTokens := func(n session.Nonce) bool { return walletkey.Nonce(n.PublicKey) == claims.Nonce }
	i := slices.IndexFunc(state.Nonces, isTokens)
	if i < 0 {
		notPending := &oidc.ClaimError{Claim: "nonce", Problem: "is not one that is pending on this machine"}
		return session.Nonce{}, clientKey{}, notPending
	}
	pending := state.Nonces[i]
	private, err := a.loadKey(ctx, pending.Key)
	if err != nil {
		return pending, clientKey{}, fmt.Errorf("the key for the token's nonce: %w", err)
	}
	key := clientKey{PrivateKey: private, form: session.ClientHeld}
	if key.public() != pending.PublicKey {
		key.form = session.Sealed
	}
	if key.form == session.Sealed && a.config.KeyMode == ClientHeld {
		return pending, key, fmt.Errorf("the token's nonce was made for a sealed key: %w", ErrNotClientHeld)
	}
	return pending, key, nil
}

// AddOAuth adds the identity in a token from source, which it asks only once
// it has a session to sign with. An empty nickname means the token's email address.
//
// The function that it returns logs in with the new credential. It uses the
// same token while that is fresh, so that the user signs in once.
func (a *Account) AddOAuth(
	ctx context.Context, nickname string, source oidc.Source,
) (grid.Credential, func(context.Context) (session.Session, error), error) {
	n, err := a.prepareAdd(ctx, grid.NewCredential{Type: grid.OAuth, Nickname: nickname})
	if err != nil {
		return grid.Credential{}, nil, err
	}
	key, err := a.makeKey(session.ClientHeld)
	if err != nil {
		return grid.Credential{}, nil, err
	}
	token, err := source(ctx, key.nonce())
	if err != nil {
		return grid.Credential{}, nil, err
	}
	claims, err := a.checkToken(token, "")
	if err != nil {
		return grid.Credential{}, nil, err
	}
	if nickname == "" {
		// Grid's default is the customer's address, which every identity would share.
		// It is still used if the token's address would be no good nickname.
		n.Nickname, _ = CleanNickname(claims.Email)
	}
	n.OIDCToken = token
	n.expect = payload.AddOAuth(token)
	n.ours = func(c grid.Credential) bool {
		return n.Nickname == "" || c.Nickname == n.Nickname || strings.EqualFold(c.Nickname, claims.Email)
	}
	c, _, err := a.add(ctx, n)
	if err != nil {
		return grid.Credential{}, nil, err
	}
	reuse := func(ctx context.Context, nonce string) (string, error) {
		if claims.Check(a.client.Now().Add(clockSlack), nonce) == nil {
			return token, nil
		}
		return source(ctx, nonce)
	}
	login := func(ctx context.Context) (session.Session, error) { return a.loginOAuth(ctx, c, key, reuse) }
	return c, login, nil
}
