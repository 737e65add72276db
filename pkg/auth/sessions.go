package auth

import (
	"context"
	"errors"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/look"
	"gridauth/pkg/internal/sleep"
	"gridauth/pkg/session"
)

// Sessions returns the sessions that Grid lists, and those of them that this machine
// holds, the one that signs first leading. It only reads, and does not open a keyring.
// It forgets a held session once the list shows that to be over.
func (a *Account) Sessions(ctx context.Context) (active []grid.Session, held []session.Session, err error) {
	return a.sessions(ctx, a.readSessions)
}

// CheckSessions is [Account.Sessions] for a caller that must know which sessions can
// sign. If the list lacks one that this machine holds, it asks Grid about that one.
func (a *Account) CheckSessions(ctx context.Context) (active []grid.Session, held []session.Session, err error) {
	if own, _ := a.Held(); len(own) == 0 { // a record that cannot be read is dealt with below
		if err := a.findSiblings(ctx, a.store.All); err != nil {
			return nil, nil, err
		}
	}
	return a.sessions(ctx, a.checkSessions)
}

// activeSessions are the sessions that are active, as far as one look could tell.
type activeSessions struct {
	active []grid.Session
	// over has the ids of the held sessions that have been shown to be over.
	over []string
	// behind reports that Grid's list lacked a session which is active. It may then lack others.
	behind bool
}

func (a *Account) sessions(
	ctx context.Context, read func(context.Context, []session.Session) (activeSessions, error),
) (active []grid.Session, held []session.Session, err error) {
	// The records are read first, since the list says nothing of a session that is opened after it.
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return nil, nil, err
	}
	if len(a.usable(&state, need{})) == 0 {
		a.lookForSiblings(ctx)
	}
	state.Sessions = append(a.heldInWallet(a.ID()), state.Sessions...)
	seen, err := read(ctx, state.Sessions)
	if err != nil {
		return nil, nil, err
	}
	if len(seen.active) == 0 {
		// An unknown account has none either, and this one's may be listed under another.
		known := len(a.wallet)
		if _, err := a.Credentials(ctx); err != nil {
			return nil, nil, err
		}
		if len(a.wallet) > known {
			return a.sessions(ctx, read)
		}
	}
	a.forgetSessions(ctx, seen.over)
	return seen.active, onlyListed(a.usable(&state, need{}), seen.active), nil
}

// readSessions only reads. Forgetting a session destroys its key, so if the list lacks one
// of held it is read again, and a session that any of the lists has counts as active.
func (a *Account) readSessions(ctx context.Context, held []session.Session) (seen activeSessions, err error) {
	a.coverSessions(held)
	var unlisted []session.Session
	_, err = look.Until(ctx, func() (complete bool, err error) {
		latest, err := a.listSessions(ctx)
		seen.active = union(latest, seen.active, sessionID)
		unlisted = notListed(held, seen.active)
		return !slices.ContainsFunc(unlisted, a.shouldBeActive), err
	})
	for _, h := range unlisted {
		if !a.shouldBeActive(h) || !isYoung(h.Grid.CreatedAt, a.client.Now()) {
			seen.over = append(seen.over, h.Grid.ID)
		}
	}
	return seen, err
}

// checkSessions reads the list, and asks Grid about each session that it lacks but
// should have: one of held, or a young one that an earlier list has shown.
// Even with an error, the result has those that are known to be over.
func (a *Account) checkSessions(ctx context.Context, held []session.Session) (seen activeSessions, err error) {
	a.coverSessions(held)
	seen.active, err = a.listSessions(ctx)
	var inDoubt []grid.Session
	for _, h := range notListed(held, seen.active) {
		switch {
		case a.hasEnded(h.Grid.ID) || (err == nil && !a.shouldBeActive(h)):
			seen.over = append(seen.over, h.Grid.ID)
		case err == nil:
			inDoubt = append(inDoubt, h.Grid)
		}
	}
	if err != nil {
		return seen, err
	}
	err = a.askAboutSessions(ctx, &seen, append(inDoubt, a.vanishedSessions(seen.active, held)...))
	return seen, err
}

// sync is [Account.checkSessions] for a locked record, which loses the sessions that are over.
func (a *Account) sync(ctx context.Context, l *session.Locked) (activeSessions, error) {
	seen, err := a.checkSessions(ctx, l.Sessions)
	if len(seen.over) > 0 {
		dropSessions(&l.State, seen.over...)
		a.warnUnsaved(a.save(ctx, l))
	}
	return seen, err
}

const (
	// catchUpLimit is how long a list that is known to be behind gets to catch up.
	catchUpLimit = 5 * time.Second
	catchUpPause = 250 * time.Millisecond
)

// catchUp reads the list again until it has every session that is known to be active.
// Only such a list can show that there is no other session.
func (a *Account) catchUp(ctx context.Context, l *session.Locked) (activeSessions, error) {
	deadline := time.Now().Add(catchUpLimit)
	for time.Now().Before(deadline) {
		if err := sleep.For(ctx, catchUpPause); err != nil {
			return activeSessions{}, err
		}
		if seen, err := a.sync(ctx, l); err != nil || !seen.behind {
			return seen, err
		}
	}
	behind := errors.New("Grid's list of sessions is behind: it lacks one that is active, and so may lack others")
	return activeSessions{}, &grid.Fault{Err: behind}
}

// coverSessions makes the lists cover each session's own account, since Grid may list it only there.
func (a *Account) coverSessions(held []session.Session) {
	for _, h := range held {
		a.addToWallet(h.Grid.AccountID)
	}
}

// shouldBeActive reports a held session that has no known reason to be over.
func (a *Account) shouldBeActive(h session.Session) bool {
	return !a.hasEnded(h.Grid.ID) && a.client.Now().Before(h.Grid.ExpiresAt)
}

// hasEnded reports whether the ledger has proof that a session is gone.
func (a *Account) hasEnded(id string) bool {
	e := a.ledger.removals[a.ID()][id]
	return e != nil && e.removal.isGone()
}

// forgetSessions drops sessions that are over from each record of the wallet that has one.
func (a *Account) forgetSessions(ctx context.Context, ids []string) {
	if len(ids) == 0 {
		return
	}
	hasOne := func(record session.State) bool {
		return slices.ContainsFunc(ids, func(id string) bool { return holds(record.Sessions, id) })
	}
	a.updateWallet(ctx, hasOne, func(record *session.State) { dropSessions(record, ids...) })
}

// Held returns the unexpired sessions that this machine holds, ordered as by
// [Account.Sessions], without asking Grid or changing anything.
func (a *Account) Held() ([]session.Session, error) {
	state, err := a.store.Peek(a.ID())
	state.Sessions = append(a.heldInWallet(a.ID()), state.Sessions...)
	return a.usable(&state, need{}), err
}

// Unlisted returns the held sessions that active lacks, and that are too young for a list to show them gone.
func (a *Account) Unlisted(active []grid.Session) []session.Session {
	held, _ := a.Held() // a record that cannot be read has no session to miss
	now := a.client.Now()
	return filter(notListed(held, active), func(h session.Session) bool { return isYoung(h.Grid.CreatedAt, now) })
}

func onlyListed(held []session.Session, active []grid.Session) []session.Session {
	isListed := idsOf(active, sessionID)
	return filter(held, func(h session.Session) bool { return isListed[h.Grid.ID] })
}

func notListed(held []session.Session, active []grid.Session) []session.Session {
	isListed := idsOf(active, sessionID)
	return filter(held, func(h session.Session) bool { return !isListed[h.Grid.ID] })
}

func listed(active []grid.Session, id string) bool {
	return slices.ContainsFunc(active, func(s grid.Session) bool { return s.ID == id })
}

func holds(held []session.Session, id string) bool {
	return slices.ContainsFunc(held, func(h session.Session) bool { return h.Grid.ID == id })
}

func dropSessions(state *session.State, ids ...string) {
	isDropped := func(h session.Session) bool { return slices.Contains(ids, h.Grid.ID) }
	state.Sessions = slices.DeleteFunc(state.Sessions, isDropped)
}
