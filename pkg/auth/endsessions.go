package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// errKeptToSign is the result of the session that signs, if another could not be ended.
var errKeptToSign = errors.New("kept, so that it can sign another try")

// A sessionList is the account's active sessions, as they were last seen.
type sessionList struct {
	active []grid.Session
	// current is false once a request has been sent, until the list is read again.
	current bool
}

// RevokeSessions revokes the sessions ids, given the account's active ones. If
// the session that signs is among them it goes last, and stays if another has
// failed, so that there is something to try again with. An error means that
// nothing was tried.
func (a *Account) RevokeSessions(ctx context.Context, active []grid.Session, ids []string) ([]Revocation, error) {
	s := a.newSigning(need{})
	defer s.release()
	return s.endSessions(ctx, active, ids)
}

func (s *signing) endSessions(ctx context.Context, active []grid.Session, ids []string) ([]Revocation, error) {
	var signerID string
	if slices.ContainsFunc(ids, func(id string) bool { return listed(active, id) }) {
		if err := s.acquire(ctx); err != nil {
			return nil, err
		}
		signerID = s.signer.Grid.ID
	}

	list := &sessionList{active: active}
	end := func(id string) Revocation {
		i := slices.IndexFunc(active, func(other grid.Session) bool { return other.ID == id })
		if i < 0 {
			return s.endUnlisted(ctx, id)
		}
		return s.endSession(ctx, active[i], list)
	}
	var results []Revocation
	for _, id := range ids {
		if id != signerID {
			results = append(results, end(id))
		}
	}
	isListed := func(id string) bool { return listed(list.active, id) }
	s.account.recheck(results, isListed)
	switch {
	case !slices.Contains(ids, signerID):
	case slices.ContainsFunc(results, failed):
		results = append(results, Revocation{ID: signerID, Err: errKeptToSign})
	default:
		results = append(results, end(signerID))
		s.account.recheck(results, isListed)
	}
	return results, nil
}

// endSession ends one of the account's sessions, and brings list up to date.
func (s *signing) endSession(ctx context.Context, going grid.Session, list *sessionList) Revocation {
	a := s.account
	a.amendRemovals(going.ID, Unknown) // if it was taken for gone, it is back
	before := list.active
	list.current = false
	result := s.remove(ctx, change{
		name:   "session revoke",
		target: sessionTarget(going),
		expect: payload.EndSession(),
		send:   func() error { return a.client.RevokeSession(ctx, going.ID, s.stamp) },
		look: func() (bool, error) {
			active, err := a.sync(ctx, s.locked, going.ID)
			if err != nil {
				return false, err
			}
			*list = sessionList{active: active, current: true}
			return !listed(active, going.ID), nil
		},
	})

	var others []string
	for _, other := range before {
		expired := !a.client.Now().Add(clockSlack).Before(other.ExpiresAt)
		if other.ID != going.ID && !expired && !listed(list.active, other.ID) {
			others = append(others, other.ID+" (ended, or refreshed to a new id)")
		}
	}
	a.tellAlsoGone(going.ID, others)
	return result
}

// endUnlisted is for an id that the account's list lacks. That session may be
// over, or may be another account's. Grid's answer to the unsigned request tells.
func (s *signing) endUnlisted(ctx context.Context, id string) Revocation {
	a := s.account
	neverSign := func(context.Context, grid.Challenge) (string, error) {
		return "", fmt.Errorf("%s is active, but not on %s; it was not revoked", id, a.ID())
	}
	err := a.client.RevokeSession(ctx, id, neverSign)
	if grid.Refused(err, http.StatusNotFound) {
		err = nil
	}
	return Revocation{ID: id, AlreadyGone: err == nil, Err: err}
}

// RevokeOthers revokes every session that this machine does not hold and, if
// all is set, then its own, as [Account.RevokeSessions] does. A refresh gives a
// session a new id, so it lists them again until none is left. With an error,
// there may be sessions beyond the results.
func (a *Account) RevokeOthers(ctx context.Context, all bool) (results []Revocation, err error) {
	ended, err := a.endOthers(ctx, all)
	for _, e := range ended {
		results = append(results, e.Revocation)
	}
	return results, err
}

// EndOthers is [Account.RevokeOthers] without this machine's own, and returns each session too.
func (a *Account) EndOthers(ctx context.Context) ([]Ending, error) { return a.endOthers(ctx, false) }

func (a *Account) endOthers(ctx context.Context, ownToo bool) ([]Ending, error) {
	s := a.newSigning(need{})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return nil, err
	}
	return s.sweep(ctx, nil, func(active []grid.Session, held []session.Session) (targets []Ending) {
		for _, other := range active {
			if ownToo || !holds(held, other.ID) {
				targets = append(targets, Ending{Revocation: Revocation{ID: other.ID}, Session: other})
			}
		}
		return targets
	})
}
