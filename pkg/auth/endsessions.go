package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// errKeptToSign is the result of the session that signs, if another could not be ended.
var errKeptToSign = errors.New("kept, so that it can sign another try")

// RevokeSessions revokes the sessions ids, given the account's active ones. If the
// session that signs is among them it goes last, and stays if another has failed, so
// that there is something to try again with. An error means that nothing was tried.
//
// A refresh gives a session a new id. So one that is gone is done only if no other
// device has a session that it could have become: see [RefreshedError].
func (a *Account) RevokeSessions(ctx context.Context, active []grid.Session, ids []string) ([]Entry, error) {
	s := a.newSigning(need{})
	defer s.release()
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	held := s.held()
	known := map[string]grid.Session{}
	for _, h := range held {
		known[h.Grid.ID] = h.Grid // a list may lag behind it
	}
	for _, other := range active {
		known[other.ID] = other
	}

	var (
		targets  []SessionToEnd
		unlisted []string
	)
	for _, id := range ids {
		if found, ok := known[id]; ok {
			targets = append(targets, SessionToEnd{Session: found})
		} else {
			unlisted = append(unlisted, id)
		}
	}
	if len(targets) > 0 {
		if err := s.acquire(ctx); err != nil {
			return nil, err
		}
	}
	var entries []*entry
	for _, id := range unlisted {
		entries = append(entries, a.endUnlisted(ctx, id))
	}
	others, signer := s.withoutSigner(targets)
	if len(others)+len(unlisted) > 0 {
		ended, after, lookErr := s.endSessions(ctx, active, others)
		entries = append(entries, ended...)
		a.noteSuccessors(entries, held, active, after.active, lookErr)
		active = after.active
	}
	if signer != nil {
		last, _, _ := s.endSigner(ctx, active, *signer, entries) // its entry has the error of a failed look
		entries = append(entries, last)
	}
	return snapshot(entries), nil
}

// A SessionToEnd is a session that is to be revoked.
type SessionToEnd struct {
	grid.Session
	// With is set if it goes because a credential does. It is the id of the one that it is likeliest to be of.
	With string
}

// withoutSigner takes the session that signs, if it is there, out of targets.
func (s *signing) withoutSigner(targets []SessionToEnd) (others []SessionToEnd, signer *SessionToEnd) {
	for _, t := range targets {
		if s.signer != nil && t.ID == s.signer.Grid.ID {
			signer = &t
		} else {
			others = append(others, t)
		}
	}
	return others, signer
}

// held returns the sessions in all the records of the wallet.
func (s *signing) held() []session.Session {
	return append(s.account.heldInWallet(s.locked.AccountID), s.locked.Sessions...)
}

// sessionRemover returns the request that revokes a session.
func (a *Account) sessionRemover(id string) func(context.Context, grid.Signer) error {
	return func(ctx context.Context, sign grid.Signer) error { return a.client.RevokeSession(ctx, id, sign) }
}

// sessionChange describes the removal of a session.
func (a *Account) sessionChange(t SessionToEnd) change {
	return change{
		name:    "session revoke",
		target:  sessionTarget(t.Session),
		expect:  payload.EndSession(),
		removal: &removal{list: sessionList, ids: []string{t.ID}, createdAt: t.CreatedAt, ask: a.sessionRemover(t.ID)},
		session: t,
	}
}

// endSessions sends the removal of each of targets, out of the sessions before, and then looks at the list.
func (s *signing) endSessions(
	ctx context.Context, before []grid.Session, targets []SessionToEnd,
) (entries []*entry, after activeSessions, err error) {
	a := s.account
	for _, t := range targets {
		entries = append(entries, s.remove(ctx, a.sessionChange(t)))
	}
	// No record is locked if borrowing a session of another of the wallet's accounts has failed.
	if err := s.lock(ctx); err != nil {
		return entries, after, err
	}
	err = confirm(ctx, entries, func() (err error) {
		after, err = a.sync(ctx, s.locked)
		return err
	})
	if err != nil || len(entries) == 0 {
		return entries, after, err
	}

	isListed := idsOf(after.active, sessionID)
	var others []string
	for _, other := range before {
		expired := !a.client.Now().Add(clockSlack).Before(other.ExpiresAt)
		isTarget := a.ledger.removals[a.ID()][other.ID] != nil
		if !isTarget && !expired && !isListed[other.ID] {
			others = append(others, other.ID+" (ended, or refreshed to a new id)")
		}
	}
	a.tellAlsoGone(entries, others)
	return entries, after, nil
}

// endSigner ends the session that signs, unless it is needed to try one of others again.
func (s *signing) endSigner(
	ctx context.Context, before []grid.Session, signer SessionToEnd, others []*entry,
) (e *entry, after activeSessions, err error) {
	if !allDone(others) {
		return s.account.enterUntried(s.account.sessionChange(signer), errKeptToSign), after, nil
	}
	entries, after, err := s.endSessions(ctx, before, []SessionToEnd{signer})
	return entries[0], after, err
}

// enterUntried enters a removal for which no stamp is made, and says why not.
func (a *Account) enterUntried(c change, reason error) *entry {
	e := a.enter(c)
	e.removal.noteReply(reason, false, false)
	a.ledger.weigh(e)
	return e
}

// endUnlisted is for an id that the account's list lacks. That session may
// be over, or may be another account's, which must not be signed away.
func (a *Account) endUnlisted(ctx context.Context, id string) *entry {
	neverSign := func(context.Context, grid.Challenge) (string, error) {
		return "", fmt.Errorf("%s is active, but not on %s; it was not revoked", id, a.ID())
	}
	c := a.sessionChange(SessionToEnd{Session: grid.Session{ID: id}})
	return a.enterUntried(c, a.client.RevokeSession(ctx, id, neverSign))
}

// A RefreshedError reports a session that is gone, but that may live on under a new id.
type RefreshedError struct {
	// Successors are the sessions on other devices that it could have become.
	Successors []grid.Session
	// listErr is set in their place if they could not be listed.
	listErr error
}

func (e *RefreshedError) Error() string {
	const lead = "it is gone, but a refresh gives a session a new id"
	switch {
	case e.listErr != nil:
		return fmt.Sprintf("%s, and the sessions could not be listed: %v", lead, e.listErr)
	case len(e.Successors) == 1:
		return fmt.Sprintf("%s, so it may live on as %s", lead, e.Successors[0].ID)
	default:
		return fmt.Sprintf("%s, so it may live on as %s, or one of %d more", lead, e.Successors[0].ID, len(e.Successors)-1)
	}
}

// noteSuccessors marks each entry whose session may have been refreshed before it was
// revoked. before and after are the lists around the revoking, and listErr is the second's error.
func (a *Account) noteSuccessors(
	entries []*entry, held []session.Session, before, after []grid.Session, listErr error,
) {
	isOurs := func(id string) bool {
		return slices.ContainsFunc(held, func(h session.Session) bool { return descends(h, id) })
	}
	elsewhere := filter(after, func(s grid.Session) bool { return !isOurs(s.ID) })
	wasListed := idsOf(before, sessionID)

	for _, e := range entries {
		if isOurs(e.Target) {
			continue // only this machine can have refreshed it
		}
		// Of a session that was gone already nothing is known, so it could be any.
		successors := elsewhere
		if wasListed[e.Target] {
			successors = filter(elsewhere, func(s grid.Session) bool {
				isAlike := s.Type == e.Session.Type && s.AdminReference == e.Session.AdminReference
				// If it had gone before it was revoked, the list that had it may have been behind its refresh.
				mayBeEarlierRefresh := e.AlreadyGone && !s.CreatedAt.Before(e.Session.CreatedAt)
				return isAlike && (!wasListed[s.ID] || mayBeEarlierRefresh)
			})
		}
		e.removal.livesOn = nil
		if len(successors) > 0 || listErr != nil {
			e.removal.livesOn = &RefreshedError{Successors: successors, listErr: listErr}
		}
		a.ledger.weigh(e)
	}
}
