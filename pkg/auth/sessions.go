package auth

import (
	"context"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/look"
	"gridauth/pkg/session"
)

// Sessions returns the sessions that are active on Grid, and those of them that
// this machine holds, the one that signs first leading. It forgets held
// sessions that are over, and does not open a keyring.
func (a *Account) Sessions(ctx context.Context) (active []grid.Session, held []session.Session, err error) {
	// The records are read first, since the list says nothing of a session that is opened after it.
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return nil, nil, err
	}
	if len(a.usable(&state, need{})) == 0 {
		a.findSiblings(ctx)
	}
	state.Sessions = append(a.heldInWallet(a.ID()), state.Sessions...)

	active, over, err := a.listSessions(ctx, state.Sessions, nil)
	if err != nil {
		return nil, nil, err
	}
	if len(active) == 0 {
		// An unknown account has none either, and this one's may be listed under another.
		known := len(a.wallet)
		if _, err := a.Credentials(ctx); err != nil {
			return nil, nil, err
		}
		if len(a.wallet) > known {
			return a.Sessions(ctx)
		}
	}
	if len(over) > 0 {
		dropSessions(&state, over...)
		a.forgetSessions(ctx, over)
	}
	return active, a.usable(&state, need{}), nil
}

// forgetSessions drops sessions that are over from each record of the wallet that has one.
func (a *Account) forgetSessions(ctx context.Context, ids []string) {
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID) // one that cannot be read has none to drop
		if !slices.ContainsFunc(ids, func(id string) bool { return holds(record.Sessions, id) }) {
			continue
		}
		l, err := a.lockRecord(ctx, accountID)
		if err == nil {
			dropSessions(&l.State, ids...)
			err = a.save(ctx, l)
			l.Unlock()
		}
		a.warnUnsaved(err)
	}
}

// Held returns the unexpired sessions that this machine holds, ordered as by
// [Account.Sessions], without asking Grid or changing anything.
func (a *Account) Held() ([]session.Session, error) {
	state, err := a.store.Peek(a.ID())
	state.Sessions = append(a.heldInWallet(a.ID()), state.Sessions...)
	return a.usable(&state, need{}), err
}

// sync returns Grid's active sessions, and forgets the held ones that are over.
// ending is as for [Account.listSessions].
func (a *Account) sync(ctx context.Context, l *session.Locked, ending ...string) ([]grid.Session, error) {
	active, over, err := a.listSessions(ctx, l.Sessions, ending)
	if len(over) > 0 {
		dropSessions(&l.State, over...)
		a.warnUnsaved(a.save(ctx, l))
	}
	return active, err
}

// listSessions returns Grid's active sessions, and the ids of those of held that are over.
//
// A list can be stale, and forgetting a session destroys its key. So if one is
// missing for no known reason, the list is read again, and a session that any of
// the lists has counts as active. ending gives a reason: the ids of sessions, or
// of their credentials, that have just been revoked. For a revoked session, the last list decides.
func (a *Account) listSessions(
	ctx context.Context, held []session.Session, ending []string,
) (active []grid.Session, over []string, err error) {
	shouldBeListed := func(h session.Session) bool {
		isEnding := slices.Contains(ending, h.Grid.ID) || slices.Contains(ending, h.CredentialID)
		return !isEnding && a.client.Now().Before(h.Grid.ExpiresAt)
	}
	for _, h := range held {
		a.addToWallet(h.Grid.AccountID) // Grid may list it only under its own account
	}
	sessionID := func(s grid.Session) string { return s.ID }
	_, err = look.Until(ctx, func() (complete bool, err error) {
		latest, err := listWallet(ctx, a, a.client.Sessions, sessionID)
		for _, earlier := range active {
			if !listed(latest, earlier.ID) && !slices.Contains(ending, earlier.ID) {
				latest = append(latest, earlier)
			}
		}
		active = latest
		isMissing := func(h session.Session) bool { return shouldBeListed(h) && !listed(active, h.Grid.ID) }
		complete = !slices.ContainsFunc(held, isMissing)
		return complete, err
	})
	if err != nil {
		return nil, nil, err
	}
	for _, h := range held {
		if !listed(active, h.Grid.ID) {
			over = append(over, h.Grid.ID)
		}
	}
	return active, over, nil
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
