package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// maxRounds bounds the passes of a sweep, in case a device keeps refreshing or logging in.
const maxRounds = 5

// A picker chooses which of the active sessions are to end.
type picker func(active []grid.Session, held []session.Session) []Ending

// sweep ends the sessions that pick chooses, until it chooses none. One pass is
// not enough, since a refresh gives a session a new id. The session that signs
// goes last. revoked are the credentials that have just gone, if any have.
func (s *signing) sweep(ctx context.Context, revoked []grid.Credential, pick picker) (ended []Ending, err error) {
	a := s.account
	var revokedIDs []string
	for _, c := range revoked {
		revokedIDs = append(revokedIDs, c.ID)
	}

	list := &sessionList{}
	for round := 0; ; round++ {
		// No record is locked if borrowing a session of another of the wallet's accounts has failed.
		if err := s.lock(ctx); err != nil {
			return ended, err
		}
		if !list.current {
			active, err := a.sync(ctx, s.locked, revokedIDs...)
			if err != nil {
				a.noteBack(ended, list.active)
				return ended, err
			}
			list.active = active
		}
		a.noteGone(ended, list.active)

		held := append(a.heldInWallet(s.locked.AccountID), s.locked.Sessions...)

		// One that failed is not tried again. One that was seen to go, and is back, is.
		targets := filter(pick(list.active, held), func(t Ending) bool {
			return !slices.ContainsFunc(ended, func(e Ending) bool { return e.ID == t.ID && e.Err != nil })
		})
		others := filter(targets, func(t Ending) bool { return s.signer == nil || t.ID != s.signer.Grid.ID })
		switch {
		case len(targets) == 0:
			return ended, nil
		case len(others) == 0:
			ended = withEnding(ended, s.endSigner(ctx, targets[0], ended, list))
			a.noteBack(ended, list.active)
			return ended, checkNoneAppeared(ended, pick(list.active, held))
		case round == maxRounds:
			a.noteBack(ended, list.active)
			const message = "new sessions keep appearing, such as %s of %s %s; if that credential remains, revoke it"
			next := others[0].Session
			return ended, fmt.Errorf(message, next.ID, next.Type, next.Nickname)
		}
		for _, t := range others {
			t.Revocation = s.endSession(ctx, t.Session, list)
			ended = withEnding(ended, t)
		}
	}
}

// checkNoneAppeared reports a new target that the list had once no session was left to sign.
func checkNoneAppeared(ended, targets []Ending) error {
	for _, t := range targets {
		if !slices.ContainsFunc(ended, func(e Ending) bool { return e.ID == t.ID }) {
			const message = "%s of %s %s has appeared meanwhile; log in again to end it"
			return fmt.Errorf(message, t.ID, t.Session.Type, t.Session.Nickname)
		}
	}
	return nil
}

// noteBack takes back each of ended that was seen to go, and that a later list has.
func (a *Account) noteBack(ended []Ending, active []grid.Session) {
	for i, e := range ended {
		if e.Err == nil && listed(active, e.ID) {
			ended[i].Revocation = Revocation{ID: e.ID, Err: a.SeenAgain(e.ID)}
		}
	}
}

// noteGone marks as done each of ended that had failed, and that is no longer active.
func (a *Account) noteGone(ended []Ending, active []grid.Session) {
	for i, e := range ended {
		if e.Err != nil && !listed(active, e.ID) {
			ended[i].Revocation = Revocation{ID: e.ID, AlreadyGone: OutcomeOf(e.Err).NotDone()}
			a.SeenGone(e.ID)
		}
	}
}

// endSigner ends the session that signs, unless it is needed to try another again.
func (s *signing) endSigner(ctx context.Context, signer Ending, others []Ending, list *sessionList) Ending {
	if slices.ContainsFunc(others, func(e Ending) bool { return e.Err != nil }) {
		signer.Err = errKeptToSign
	} else {
		signer.Revocation = s.endSession(ctx, signer.Session, list)
	}
	return signer
}

// withEnding adds a result to ended. For a session that is there already, only a failure replaces its result.
func withEnding(ended []Ending, latest Ending) []Ending {
	i := slices.IndexFunc(ended, func(e Ending) bool { return e.ID == latest.ID })
	if i < 0 {
		return append(ended, latest)
	}
	if latest.Err != nil {
		ended[i] = latest
	}
	return ended
}
