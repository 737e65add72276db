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
	without []grid.Credential
	// owner rules out an administrator's session.
	owner bool
	// sessionID, if set, rules out every other session.
	sessionID string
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
	held := filter(state.Sessions, func(h session.Session) bool {
		hasKey := h.Key != (keystore.Ref{}) || a.config.Sandbox
		isWanted := n.sessionID == "" || n.sessionID == h.Grid.ID
		return hasKey && isWanted && now.Before(h.Grid.ExpiresAt) && n.admits(h.CredentialID, h.Grid.AdminReference)
	})
	slices.Reverse(held)
	slices.SortStableFunc(held, func(x, y session.Session) int { return y.Grid.ExpiresAt.Compare(x.Grid.ExpiresAt) })

	var staying, leaving []session.Session
	for _, h := range held {
		if has(n.without, h.CredentialID) {
			leaving = append(leaving, h)
		} else {
			staying = append(staying, h)
		}
	}
	return append(staying, leaving...)
}

// A signer is a session with its key, which is nil if it signs with the sandbox's literal.
type signer struct {
	session.Session
	key *walletkey.PrivateKey
}

// choose returns the best session that meets the need and still has its key, or nil.
func (a *Account) choose(ctx context.Context, l *session.Locked, n need) (*signer, error) {
	// This error matters only if no session can sign in spite of it.
	problem := a.recoverAbandoned(ctx, l)

	_, clockKnown := a.client.ClockOffset()
	if !clockKnown && len(l.Sessions) > 0 && len(a.usable(&l.State, n)) == 0 {
		// They may only look expired, if a clock has been set since the last
		// write. Any reply from Grid tells the time.
		_, _ = a.sync(ctx, l)
	}

	for _, h := range a.usable(&l.State, n) {
		chosen, err := a.loadSigner(ctx, h)
		_, storeIsDown := errors.AsType[*keystore.UnavailableError](err)
		switch {
		case storeIsDown:
			problem = err // the next one may be in the other store
		case errors.Is(err, keystore.ErrNotFound):
			a.config.Notify(fmt.Sprintf("the key of %s is no longer in the keystore; forgetting that session", h.Grid.ID))
			dropSessions(&l.State, h.Grid.ID)
			a.warnUnsaved(a.save(ctx, l))
		default:
			return chosen, err
		}
	}
	if problem != nil {
		return nil, problem
	}
	if len(l.Sessions)+len(l.Discarded) > 0 {
		a.expire(l)
		a.warnUnsaved(l.Purge(ctx))
	}
	return nil, nil
}

// loadSigner fetches a session's key, unless a confirmation has just done so.
func (a *Account) loadSigner(ctx context.Context, h session.Session) (*signer, error) {
	authorized := a.authorized
	a.authorized = nil
	if h.Key == (keystore.Ref{}) {
		return &signer{Session: h}, nil
	}
	if authorized != nil && authorized.Key == h.Key {
		return &signer{Session: h, key: authorized.key}, nil
	}
	key, err := a.loadKey(ctx, h.Key)
	if err != nil {
		return nil, err
	}
	return &signer{Session: h, key: key}, nil
}

// noSession says why nothing can sign, and which logins would help.
func (a *Account) noSession(ctx context.Context, n need) error {
	credentials, err := a.Credentials(ctx)
	if errors.Is(err, ErrUnknownAccount) || errors.Is(err, context.Canceled) {
		return err
	}
	e := &NoSessionError{All: credentials}
	e.Logins = filter(credentials, func(c grid.Credential) bool { return c.Active() && n.admits(c.ID, c.AdminReference) })
	hasAdmins := slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.AdminReference != "" })
	switch {
	case err == nil && len(credentials) == 0:
		e.Reason = "the account has no wallet yet, and gets one with its first credential"
	case slices.ContainsFunc(n.without, grid.Credential.Owners):
		e.Reason = "revoking a credential takes a session of a different credential, one that will remain"
	case n.owner && hasAdmins:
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

func (a *Account) loadKey(ctx context.Context, ref keystore.Ref) (*walletkey.PrivateKey, error) {
	secret, err := a.config.Keys.Get(ctx, ref)
	if err != nil {
		return nil, err
	}
	key, err := walletkey.ParsePrivateKey(secret)
	if err != nil {
		return nil, fmt.Errorf("%w: %s is %w", keystore.ErrNotFound, ref.Name, err)
	}
	return key, nil
}
