package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// A need says which sessions may sign an action. The zero value is any.
type need struct {
	// without are credentials that are about to go. No session of the owner's
	// among them may sign. An administrator's may, if there is no other.
	without   []grid.Credential
	owner     bool   // not an administrator's
	sessionID string // this session only
}

// admits reports whether a session of the credential would do.
func (n need) admits(credentialID, adminReference string) bool {
	if adminReference != "" {
		return !n.owner
	}
	return !has(n.without, credentialID)
}

// usable is the one place that ranks sessions: of those that meet the need, the
// one with the most time left comes first, and of equals the newest. Those that
// are about to go come last.
func (a *Account) usable(state *session.State, n need) []session.Session {
	now := a.now(state)
	var held []session.Session
	for _, h := range slices.Backward(state.Sessions) {
		canSign := h.Key != (keystore.Ref{}) || a.config.Sandbox
		if canSign && now.Before(h.Grid.ExpiresAt) && n.admits(h.CredentialID, h.Grid.AdminReference) && (n.sessionID == "" || n.sessionID == h.Grid.ID) {
			held = append(held, h)
		}
	}
	slices.SortStableFunc(held, func(x, y session.Session) int { return y.Grid.ExpiresAt.Compare(x.Grid.ExpiresAt) })
	leaving := func(h session.Session) bool { return has(n.without, h.CredentialID) }
	staying := slices.DeleteFunc(slices.Clone(held), leaving)
	return append(staying, slices.DeleteFunc(held, func(h session.Session) bool { return !leaving(h) })...)
}

// A signer is a session with its key, which is nil if it signs with the sandbox's literal.
type signer struct {
	session.Session
	key *walletkey.PrivateKey
}

// choose returns the best session that meets the need and still has its key.
func (a *Account) choose(ctx context.Context, l *session.Locked, n need) (*signer, error) {
	// These errors matter only if no session can sign in spite of them.
	problem := a.recoverAbandoned(ctx, l)
	authorized := a.authorized
	a.authorized = nil
	if _, known := a.client.ClockOffset(); !known && len(l.Sessions) > 0 && len(a.usable(&l.State, n)) == 0 {
		// They may only look expired, if a clock has been set since the last write.
		_, _ = a.sync(ctx, l)
	}
	for _, h := range a.usable(&l.State, n) {
		if h.Key == (keystore.Ref{}) {
			return &signer{Session: h}, nil
		}
		if authorized != nil && authorized.Key == h.Key {
			return &signer{h, authorized.key}, nil
		}
		key, err := a.loadKey(ctx, h.Key)
		if _, down := errors.AsType[*keystore.UnavailableError](err); down {
			problem = err // the next one may be in the other store
			continue
		} else if !errors.Is(err, keystore.ErrNotFound) {
			if err != nil {
				return nil, err
			}
			return &signer{h, key}, nil
		}
		a.config.Notify(fmt.Sprintf("the key of %s is no longer in the keystore; forgetting that session", h.Grid.ID))
		dropSessions(&l.State, h.Grid.ID)
		a.warnUnsaved(a.save(ctx, l))
	}
	if problem != nil {
		return nil, problem
	}
	if len(l.Sessions)+len(l.Discarded) > 0 {
		a.expire(l)
		a.warnUnsaved(l.Purge(ctx))
	}
	return nil, a.noSession(ctx, n)
}

func (a *Account) noSession(ctx context.Context, n need) error {
	credentials, err := a.Credentials(ctx)
	if errors.Is(err, ErrUnknownAccount) || errors.Is(err, context.Canceled) {
		return err
	}
	e := &NoSessionError{All: credentials}
	e.Logins = slices.DeleteFunc(slices.Clone(credentials), func(c grid.Credential) bool { return !c.Active() || !n.admits(c.ID, c.AdminReference) })
	switch {
	case err == nil && len(credentials) == 0:
		e.Reason = "the account has no wallet yet, and gets one with its first credential"
	case slices.ContainsFunc(n.without, grid.Credential.Owners):
		e.Reason = "revoking a credential takes a session of a different credential, one that will remain"
	case n.owner && slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.AdminReference != "" }):
		e.Reason = "adding a credential takes a session of the owner, not of an administrator"
	case n.sessionID != "":
		e.Reason = "this machine holds no live key for " + n.sessionID
	}
	return e
}

// Authorize returns the session that will sign the next action, having loaded
// its key, or a [*NoSessionError]. The session is of none of the credentials in
// without, unless they are an administrator's and there is no other.
func (a *Account) Authorize(ctx context.Context, without ...grid.Credential) (session.Session, error) {
	return a.newSigning(need{without: without}).authorize(ctx)
}

func (s *signing) authorize(ctx context.Context) (session.Session, error) {
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return session.Session{}, err
	}
	s.account.authorized = s.signer
	return s.signer.Session, nil
}

// Preview is [Account.Authorize] for a dry run: it checks with Grid that the
// session is active, sends only reads, and opens no keyring.
func (a *Account) Preview(ctx context.Context, without ...grid.Credential) (session.Session, error) {
	_, held, err := a.Sessions(ctx)
	if err != nil {
		return session.Session{}, err
	}
	n := need{without: without}
	slices.Reverse(held) // back to the order of a record
	if usable := a.usable(&session.State{Sessions: held}, n); len(usable) > 0 {
		return usable[0], nil
	}
	return session.Session{}, a.noSession(ctx, n)
}
