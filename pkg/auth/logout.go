package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/session"
)

// Logout revokes and forgets every session that this machine holds on the
// account, with any that they were refreshed from, and drops unfinished logins.
// A session that could not be revoked keeps its key, and so does an interrupted
// login or refresh that could not be recovered, for a later try.
//
// It does the same for each other account of the wallet, whose sessions could sign for this one.
func (a *Account) Logout(ctx context.Context) ([]Revocation, error) {
	a.findSiblings(ctx)
	var all []Revocation
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID)
		if accountID != a.ID() && len(record.Sessions)+len(record.Offers) == 0 {
			continue
		}
		results, err := a.logOutOf(ctx, accountID)
		all = append(all, results...)
		if err != nil && len(all) > len(results) {
			return all, partial(err)
		}
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

// logOutOf empties the record of one of the wallet's accounts.
func (a *Account) logOutOf(ctx context.Context, accountID string) (_ []Revocation, err error) {
	s := a.newSigning(need{})
	defer s.release()
	s.locked, err = a.lockRecord(ctx, accountID)
	if err != nil {
		return nil, err
	}
	l := s.locked
	unrecovered := a.recoverAbandoned(ctx, l)

	results, err := s.endHeld(ctx)
	switch {
	case err != nil || slices.ContainsFunc(results, failed):
		return results, err
	case unrecovered != nil && len(results) == 0:
		return nil, unrecovered
	case unrecovered != nil:
		const message = "an interrupted login or refresh may have left one more session, so log out again: %w"
		return results, partial(fmt.Errorf(message, unrecovered))
	}

	// Only a refresh of a session that has just been ended is sure to come to nothing.
	mayOpen := func(o session.Offer) bool {
		endedIts := func(r Revocation) bool { return !r.AlreadyGone && slices.Contains(o.Replaces, r.ID) }
		return !slices.ContainsFunc(results, endedIts)
	}
	if slices.ContainsFunc(l.Offers, mayOpen) {
		a.config.Notify("an interrupted login or refresh may still open a session; its key is deleted, so it cannot sign")
	}
	if s.locked != l {
		return results, nil // another record's session had to sign, and this one is no longer locked
	}
	l.OTPs = nil
	l.Nonces = nil
	l.Offers = nil
	l.ContactChange = nil
	a.warnUnsaved(l.Purge(ctx))
	return results, nil
}

func (s *signing) endHeld(ctx context.Context) ([]Revocation, error) {
	a := s.account
	if len(s.locked.Sessions) == 0 {
		// With nothing to end, only a mistyped account is worth an error.
		if _, err := a.Credentials(ctx); errors.Is(err, ErrUnknownAccount) {
			return nil, err
		}
		return nil, nil
	}

	active, err := a.sync(ctx, s.locked)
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
