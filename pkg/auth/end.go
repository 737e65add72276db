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

// RevokeSessions revokes the sessions ids, given the account's active ones. If
// the session that signs is among them it goes last, and stays if another has
// failed, so that there is something to try again with. An error means that
// nothing was tried.
func (a *Account) RevokeSessions(ctx context.Context, active []grid.Session, ids []string) ([]Revocation, error) {
	s := a.newSigning(need{})
	defer s.release()
	return s.endSessions(ctx, active, ids)
}

func (s *signing) endSessions(ctx context.Context, active []grid.Session, ids []string) (results []Revocation, err error) {
	var last string
	if slices.ContainsFunc(ids, func(id string) bool { return listed(active, id) }) {
		if err := s.acquire(ctx); err != nil {
			return nil, err
		}
		last = s.signer.Grid.ID
	}
	for _, id := range ids {
		if id != last {
			results = append(results, s.endSession(ctx, id, active))
		}
	}
	if slices.Contains(ids, last) {
		results = append(results, s.endSigner(ctx, last, active, slices.ContainsFunc(results, failed)))
	}
	return results, nil
}

func (s *signing) endSigner(ctx context.Context, id string, active []grid.Session, stillNeeded bool) Revocation {
	if stillNeeded {
		return Revocation{ID: id, Err: errors.New("kept, so that it can sign another try")}
	}
	return s.endSession(ctx, id, active)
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

func (a *Account) endOthers(ctx context.Context, all bool) ([]Ending, error) {
	s := a.newSigning(need{})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return nil, err
	}
	return s.sweep(ctx, func(active []grid.Session, held []session.Session) (targets []Ending) {
		for _, other := range active {
			if all || !slices.ContainsFunc(held, func(h session.Session) bool { return h.Grid.ID == other.ID }) {
				targets = append(targets, Ending{Revocation: Revocation{ID: other.ID}, Session: other})
			}
		}
		return targets
	})
}

// maxRounds bounds the chase after a device that keeps refreshing or logging in.
const maxRounds = 5

// sweep ends the sessions that pick chooses, and lists them again until it
// chooses none: a refresh gives a session a new id, and only the list shows that
// one is over. The session that signs goes last.
func (s *signing) sweep(ctx context.Context, pick func(active []grid.Session, held []session.Session) []Ending) (ended []Ending, err error) {
	for round := 0; ; round++ {
		active, err := s.account.sync(ctx, s.locked)
		if err != nil {
			return ended, err
		}
		for i, e := range ended {
			if e.Err != nil && !listed(active, e.ID) {
				ended[i].Err, ended[i].AlreadyGone = nil, true
			} else if e.Err == nil && listed(active, e.ID) {
				ended[i].Err, ended[i].AlreadyGone = errors.New("Grid said that it is revoked, but still lists it"), false
			}
		}
		targets := slices.DeleteFunc(pick(active, s.locked.Sessions), func(t Ending) bool {
			return slices.ContainsFunc(ended, func(e Ending) bool { return e.ID == t.ID })
		})
		others := slices.DeleteFunc(slices.Clone(targets), func(t Ending) bool { return s.signer != nil && t.ID == s.signer.Grid.ID })
		switch {
		case len(targets) == 0:
			return ended, nil
		case len(others) == 0:
			targets[0].Revocation = s.endSigner(ctx, targets[0].ID, active, slices.ContainsFunc(ended, func(e Ending) bool { return e.Err != nil }))
			return append(ended, targets[0]), nil
		case round == maxRounds:
			next := others[0].Session
			return ended, fmt.Errorf("new sessions keep appearing, such as %s of %s %s; if that credential remains, revoke it", next.ID, next.Type, next.Nickname)
		}
		for _, t := range others {
			t.Revocation = s.endSession(ctx, t.ID, active)
			ended = append(ended, t)
		}
	}
}

func (s *signing) endSession(ctx context.Context, id string, listing []grid.Session) Revocation {
	a, result := s.account, Revocation{ID: id}
	i := slices.IndexFunc(listing, func(other grid.Session) bool { return other.ID == id })
	active := i >= 0
	in := intent{name: "session revoke", target: target{id: id}, optional: !active, expect: toEndSession.about()}
	if active {
		in.target = sessionTarget(listing[i])
	}
	in.tookEffect = func() (bool, error) {
		left, err := a.client.Sessions(ctx, a.ID())
		return !listed(left, id), err
	}
	in.done = func(s *session.State) { dropSessions(s, id) }
	result.Err = s.do(ctx, in, func(s *signing) error {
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
