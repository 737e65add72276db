package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// When the reply that opens a session is lost, the key is stored but the
// session's id is not known, and Grid's list does not say which key a session
// has. Guessing by time could take another device's login for ours. But only a
// session's own key can refresh it, so a refresh is the proof.

const (
	// clockSlack covers the error in Grid's clock as read from a Date header.
	clockSlack = 5 * time.Second
	// pendingWindow is how long after its key is stored a session may still appear: the
	// life of a challenge, and a margin.
	pendingWindow = 6 * time.Minute
)

// findLost looks for the session of a request whose reply has just been lost.
func (a *Account) findLost(ctx context.Context, l *session.Locked, r sessionRequest) (session.Session, bool, error) {
	seen, err := a.sync(ctx, l)
	if err != nil {
		return session.Session{}, false, err
	}
	active := seen.active
	if r.key.form == session.ClientHeld {
		return a.findSession(ctx, l, r.pending.Key, r.key.PrivateKey, active)
	}
	if candidates := a.candidates(l, r.pending, active); len(candidates) > 0 {
		err := fmt.Errorf("%s may be the result, but its sealed key went with the reply", candidates[0].ID)
		return session.Session{}, false, err
	}
	return session.Session{}, false, nil
}

// Recover looks for the session of a login or refresh that was interrupted, as
// every action that signs does first. With none on record it does nothing.
func (a *Account) Recover(ctx context.Context) error {
	state, err := a.store.Read(ctx, a.ID())
	if err != nil || len(state.PendingKeys) == 0 {
		return err
	}
	l, err := a.lock(ctx)
	if err != nil {
		return err
	}
	defer l.Unlock()
	return a.recoverAbandoned(ctx, l)
}

// recoverAbandoned settles the pending keys of commands that were killed or left in
// doubt: each becomes a held session, or is withdrawn once no session can come
// of it. A live command holds the lock until its key is settled, except while
// it asks a person about a payload: see [Account.resumePending].
func (a *Account) recoverAbandoned(ctx context.Context, l *session.Locked) error {
	if len(l.PendingKeys) == 0 {
		return nil
	}
	for _, pending := range l.PendingKeys {
		a.addToWallet(pending.AccountID)
	}
	seen, err := a.sync(ctx, l)
	if err != nil {
		return err
	}
	active := seen.active
	// The newest goes first: it may be a refresh of an older key's session.
	for _, pending := range slices.Backward(slices.Clone(l.PendingKeys)) {
		settled := time.Since(pending.At).Abs() > pendingWindow
		if len(a.candidates(l, pending, active)) > 0 {
			found, searchErr := a.recoverStored(ctx, l, pending, active)
			if searchErr != nil {
				err = searchErr
				continue
			}
			settled = settled || found
		}
		if settled {
			a.withdraw(ctx, l, pending)
		}
	}
	if f, ok := errors.AsType[*grid.Fault](err); ok {
		// Whatever became of the search, the action itself has not begun.
		cause := fmt.Errorf("recovering an interrupted login or refresh: %w", f.Err)
		return &grid.Fault{RetryAfter: f.RetryAfter, Err: cause}
	}
	return err
}

// recoverStored reports whether an abandoned key is finished with.
func (a *Account) recoverStored(
	ctx context.Context, l *session.Locked, pending session.PendingKey, active []grid.Session,
) (bool, error) {
	key, err := a.loadKey(ctx, pending.Key)
	if errors.Is(err, keystore.ErrNotFound) {
		return true, nil
	}
	if err != nil {
		return false, err
	}
	held, found, err := a.findSession(ctx, l, pending.Key, key, active)
	if found {
		a.config.Notify("recovered the session of an interrupted login or refresh, as " + held.Grid.ID)
	}
	if errors.Is(err, errEndedUntried) {
		return false, nil // whoever's it was, nothing of it is left to recover
	}
	return found, err
}

var errEndedUntried = errors.New("a new session ended before it could be shown to be this one")

// findSession tries a pending key on each session that could be its own.
func (a *Account) findSession(
	ctx context.Context, l *session.Locked, ref keystore.Ref, key *walletkey.PrivateKey, active []grid.Session,
) (session.Session, bool, error) {
	stored := findPending(l, ref)
	if stored == nil {
		return session.Session{}, false, nil
	}
	pending := *stored
	// doubt is set if a refusal does not prove that a session was someone else's.
	var doubt error
	for _, candidate := range a.candidates(l, pending, active) {
		guess := session.Session{Grid: candidate, CredentialID: pending.CredentialID, Key: ref, Replaces: pending.Replaces}
		s := &signing{account: a, locked: l, signer: &signer{Session: guess, key: key}}
		held, err := s.renew(ctx, true)
		if err == nil {
			return held, true, nil
		}
		if !rejectsSession(err) {
			return session.Session{}, false, err
		}
		if OutcomeOf(err) == Unknown {
			doubt = err
		} else if grid.Refused(err, http.StatusNotFound) && doubt == nil {
			doubt = errEndedUntried
		}
		if stored := findPending(l, ref); stored != nil {
			stored.NotOurs = append(stored.NotOurs, candidate.ID)
			a.warnUnsaved(a.save(ctx, l))
		}
	}
	return session.Session{}, false, doubt
}

// candidates returns the active sessions that could have come from a pending key.
func (a *Account) candidates(l *session.Locked, pending session.PendingKey, active []grid.Session) []grid.Session {
	known := slices.Concat(pending.Replaces, pending.NotOurs)
	for _, h := range l.Sessions {
		known = append(known, h.Grid.ID)
		known = append(known, h.Replaces...)
	}
	offset, _ := a.client.ClockOffset()
	storedAt := pending.At.Add(offset)
	return filter(active, func(s grid.Session) bool {
		delay := s.CreatedAt.Sub(storedAt)
		inTime := s.CreatedAt.IsZero() || (delay >= -clockSlack && delay <= pendingWindow)
		return inTime && s.Type == pending.Type && !slices.Contains(known, s.ID)
	})
}
