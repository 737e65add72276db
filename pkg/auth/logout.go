package auth

import (
	"context"
	"errors"
	"slices"

	"gridauth/pkg/session"
)

// Logout revokes and forgets every session that this machine holds on the
// account, with any that they were refreshed from, and drops unfinished logins.
// A session that could not be revoked keeps its key, and so does an interrupted
// login or refresh that could not be recovered, for a later try.
func (a *Account) Logout(ctx context.Context) (results []Revocation, err error) {
	s := a.newSigning(need{})
	defer s.release()
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	l := s.locked
	unrecovered := a.recoverAbandoned(ctx, l)
	if len(l.Sessions) > 0 {
		results, err = s.endHeld(ctx)
	} else if _, lookErr := a.Credentials(ctx); errors.Is(lookErr, ErrUnknownAccount) {
		err = lookErr
	}
	switch {
	case err != nil || slices.ContainsFunc(results, failed):
		return results, err
	case unrecovered != nil && len(results) == 0:
		return nil, unrecovered
	case unrecovered != nil:
		a.config.Notify("an interrupted login or refresh may have left one more session; log out again when this is put right: " + unrecovered.Error())
		return results, nil
	}
	l.OTPs, l.Nonces, l.Offers, l.ContactChange = nil, nil, nil, nil
	a.tidy(l.Purge(ctx))
	return results, nil
}

func (s *signing) endHeld(ctx context.Context) ([]Revocation, error) {
	active, err := s.account.sync(ctx, s.locked)
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, other := range active {
		if slices.ContainsFunc(s.locked.Sessions, func(h session.Session) bool { return descends(h, other.ID) }) {
			ids = append(ids, other.ID)
		}
	}
	return s.endSessions(ctx, active, ids)
}
