package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Revocation is what became of one target.
type Revocation struct {
	ID string
	// AlreadyGone reports a session that was over before it was revoked, which counts as done.
	AlreadyGone bool
	// Err is nil if the target is revoked.
	Err error
}

// Remaining returns what is left of an account's credentials without targets,
// or [ErrLastCredential] if that is nothing.
func Remaining(all, targets []grid.Credential) ([]grid.Credential, error) {
	left := slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return need{without: targets}.excludes(c.ID) })
	if len(left) == 0 {
		return nil, ErrLastCredential
	}
	return left, nil
}

// RevokeCredentials revokes targets, out of the account's credentials all, and
// with them their sessions. A session of a credential that remains signs for
// each. An error means that nothing was tried; otherwise one target's failure
// does not stop the others.
func (a *Account) RevokeCredentials(ctx context.Context, all, targets []grid.Credential) ([]Revocation, error) {
	if _, err := Remaining(all, targets); err != nil {
		return nil, err
	}
	if _, err := a.Authorize(ctx, targets...); err != nil {
		return nil, err
	}
	results := make([]Revocation, len(targets))
	for i, c := range targets {
		results[i] = Revocation{ID: c.ID, Err: a.revokeCredential(ctx, c, targets)}
	}
	return results, nil
}

func (a *Account) revokeCredential(ctx context.Context, c grid.Credential, targets []grid.Credential) error {
	in := intent{name: "credentials revoke", target: c.ID, need: need{without: targets}}
	in.tookEffect = func() (bool, error) {
		left, err := a.Credentials(ctx)
		return !slices.ContainsFunc(left, func(l grid.Credential) bool { return l.ID == c.ID }), err
	}
	in.done = func(s *session.State) {
		s.Sessions = slices.DeleteFunc(s.Sessions, func(h session.Session) bool { return h.CredentialID == c.ID })
		s.Offers = slices.DeleteFunc(s.Offers, func(o session.Offer) bool { return o.CredentialID == c.ID })
		dropOTP(s, c.ID)
	}
	err := a.signed(ctx, in, func(s *signing) error { return a.client.RevokeCredential(ctx, c.ID, s.stamp) })
	if err == nil && c.PasskeyID != "" && a.config.Passkeys != nil {
		a.tidy(a.config.Passkeys.Forget(context.WithoutCancel(ctx), c.PasskeyID))
	}
	return err
}

// RevokeSessions revokes the sessions ids, given the account's active ones. If
// the session that signs is among them it goes last, and stays if another has
// failed, so that there is something to try again with. An error means that
// nothing was tried.
func (a *Account) RevokeSessions(ctx context.Context, active []grid.Session, ids []string) ([]Revocation, error) {
	var last string
	if slices.ContainsFunc(ids, func(id string) bool { return listed(active, id) }) {
		signer, err := a.Authorize(ctx)
		if err != nil {
			return nil, err
		}
		last = signer.Grid.ID
	}
	var results []Revocation
	for _, id := range ids {
		if id != last {
			results = append(results, a.revokeSession(ctx, id, listed(active, id)))
		}
	}
	if slices.Contains(ids, last) {
		results = a.revokeSigner(ctx, results, last)
	}
	return results, nil
}

func failed(r Revocation) bool { return r.Err != nil }

func (a *Account) revokeSigner(ctx context.Context, results []Revocation, id string) []Revocation {
	if slices.ContainsFunc(results, failed) {
		return append(results, Revocation{ID: id, Err: errors.New("kept, so that it can sign another try")})
	}
	return append(results, a.revokeSession(ctx, id, true))
}

// maxSweeps bounds the chase after a device that keeps refreshing or logging in.
const maxSweeps = 5

// RevokeOthers revokes every session that this machine does not hold and, if
// all is set, then its own, as [Account.RevokeSessions] does. A refresh gives a
// session a new id, so it lists them again until none is left. With an error,
// there may be sessions beyond the results.
func (a *Account) RevokeOthers(ctx context.Context, all bool) (results []Revocation, err error) {
	if _, err := a.Authorize(ctx); err != nil {
		return nil, err
	}
	for sweep := 0; ; sweep++ {
		active, held, err := a.Sessions(ctx)
		if err != nil {
			return results, err
		}
		if all {
			held = held[:min(1, len(held))]
		}
		targets := slices.DeleteFunc(active, func(s grid.Session) bool {
			return slices.ContainsFunc(held, func(h session.Session) bool { return h.Grid.ID == s.ID }) ||
				slices.ContainsFunc(results, func(r Revocation) bool { return r.ID == s.ID })
		})
		switch {
		case len(targets) == 0 && all && len(held) > 0:
			return a.revokeSigner(ctx, results, held[0].Grid.ID), nil
		case len(targets) == 0:
			return results, nil
		case sweep == maxSweeps:
			return results, fmt.Errorf("new sessions keep appearing, such as %s of %s %s; revoke that credential", targets[0].ID, targets[0].Type, targets[0].Nickname)
		}
		for _, s := range targets {
			results = append(results, a.revokeSession(ctx, s.ID, true))
		}
	}
}

func (a *Account) revokeSession(ctx context.Context, id string, active bool) Revocation {
	result := Revocation{ID: id}
	in := intent{name: "session revoke", target: id, optional: !active}
	in.tookEffect = func() (bool, error) {
		left, err := a.client.Sessions(ctx, a.ID())
		return !listed(left, id), err
	}
	in.done = func(s *session.State) { dropSessions(s, id) }
	result.Err = a.signed(ctx, in, func(s *signing) error {
		// Not being in this account's list does not mean being gone: it may be
		// another account's. Grid's answer to the unsigned request tells.
		sign := func(context.Context, grid.Challenge) (string, error) {
			return "", fmt.Errorf("%s is active, but not on %s; it was not revoked", id, a.ID())
		}
		if active {
			sign = s.stamp
		}
		err := a.client.RevokeSession(ctx, id, sign)
		if !grid.Refused(err, http.StatusNotFound) {
			return err
		}
		// A gateway has 404s of its own, so one for a session just listed is checked.
		if active {
			if gone, lookErr := in.tookEffect(); !gone || lookErr != nil {
				return cmp.Or(lookErr, err)
			}
		}
		result.AlreadyGone = true
		return nil
	})
	return result
}

// Logout revokes and forgets every session that this machine holds on the
// account, with any that they were refreshed from, and drops unfinished logins.
// A session that could not be revoked keeps its key.
func (a *Account) Logout(ctx context.Context) ([]Revocation, error) {
	active, ids, err := a.ownSessions(ctx)
	if err != nil {
		return nil, err
	}
	results, err := a.RevokeSessions(ctx, active, ids)
	if err != nil || slices.ContainsFunc(results, failed) {
		return results, err
	}
	l, err := a.store.Lock(ctx, a.ID())
	if err == nil {
		defer l.Unlock()
		l.OTPs, l.Nonces, l.Offers = nil, nil, nil
		err = l.Purge(ctx)
	}
	a.tidy(err)
	return results, nil
}

// ownSessions returns Grid's active sessions, and the ids of this machine's among them.
func (a *Account) ownSessions(ctx context.Context) (active []grid.Session, ids []string, err error) {
	l, err := a.store.Lock(ctx, a.ID())
	if err != nil {
		return nil, nil, err
	}
	defer l.Unlock()
	if err := a.claimAbandoned(ctx, l); err != nil {
		return nil, nil, err
	}
	if len(l.Sessions) == 0 {
		if _, err := a.Credentials(ctx); errors.Is(err, ErrUnknownAccount) {
			return nil, nil, err
		}
		return nil, nil, nil
	}
	if active, err = a.sync(ctx, l); err != nil {
		return nil, nil, err
	}
	for _, s := range active {
		if slices.ContainsFunc(l.Sessions, func(h session.Session) bool { return h.Grid.ID == s.ID || slices.Contains(h.Replaces, s.ID) }) {
			ids = append(ids, s.ID)
		}
	}
	return active, ids, nil
}
