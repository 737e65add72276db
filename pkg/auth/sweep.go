package auth

import (
	"context"
	"fmt"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// maxRounds bounds the passes of a sweep, in case a device keeps refreshing or logging in.
const maxRounds = 5

// A picker chooses which of the active sessions are to end.
type picker func(active []grid.Session, held []session.Session) []SessionToEnd

// pickWhere returns the picker of the sessions that fit. isHeld says whether this machine holds one.
func pickWhere(fits func(s grid.Session, isHeld bool) bool) picker {
	return func(active []grid.Session, held []session.Session) (targets []SessionToEnd) {
		isHeld := idsOf(held, func(h session.Session) string { return h.Grid.ID })
		for _, s := range active {
			if fits(s, isHeld[s.ID]) {
				targets = append(targets, SessionToEnd{Session: s})
			}
		}
		return targets
	}
}

// RevokeOthers revokes every session that this machine does not hold and, if ownToo
// is set, then its own. With an error, there may be sessions beyond the entries.
func (a *Account) RevokeOthers(ctx context.Context, ownToo bool) ([]Entry, error) {
	s := a.newSigning(need{})
	defer s.release()
	entries, err := s.sweep(ctx, pickWhere(func(_ grid.Session, isHeld bool) bool { return ownToo || !isHeld }))
	s.release()
	if err == nil && allDone(entries) {
		a.finishJobs(ctx, func(session.Job) bool { return true })
	}
	return snapshot(entries), err
}

// sweep ends the sessions that pick chooses, until a list that is not behind has no more. One
// pass is not enough, since a refresh gives a session a new id. The session that signs goes last.
func (s *signing) sweep(ctx context.Context, pick picker) (entries []*entry, err error) {
	a := s.account
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	if s.signer == nil {
		// Recovering a session changes its id, so that comes before the list. If it
		// fails and no other session can sign, choosing one will say so.
		_ = a.recoverAbandoned(ctx, s.locked)
	}
	tried := map[string]bool{}
	untried := func(active []grid.Session) []SessionToEnd {
		return filter(pick(active, s.held()), func(t SessionToEnd) bool { return !tried[t.ID] })
	}

	seen, err := a.sync(ctx, s.locked)
	for round := 0; err == nil; {
		targets := untried(seen.active)
		if len(targets) > 0 {
			if err := s.acquire(ctx); err != nil {
				return entries, err
			}
		}
		others, signer := s.withoutSigner(targets)
		switch {
		case len(others) > 0 && round == maxRounds:
			const message = "new sessions keep appearing, such as %s of %s %s; if that credential remains, revoke it"
			return entries, fmt.Errorf(message, others[0].ID, others[0].Type, others[0].Nickname)

		case len(others) > 0:
			round++
			for _, t := range others {
				tried[t.ID] = true
			}
			var ended []*entry
			ended, seen, err = s.endSessions(ctx, seen.active, others)
			entries = append(entries, ended...)

		case seen.behind:
			seen, err = a.catchUp(ctx, s.locked)

		case signer != nil:
			tried[signer.ID] = true
			last, after, err := s.endSigner(ctx, seen.active, *signer, entries)
			entries = append(entries, last)
			if err != nil {
				return entries, err
			}
			return entries, checkNoneAppeared(untried(after.active))

		default:
			return entries, nil
		}
	}
	return entries, err
}

// checkNoneAppeared reports a target that the list had once no session was left to sign.
func checkNoneAppeared(targets []SessionToEnd) error {
	if len(targets) == 0 {
		return nil
	}
	t := targets[0]
	return fmt.Errorf("%s of %s %s has appeared meanwhile; log in again to end it", t.ID, t.Type, t.Nickname)
}
