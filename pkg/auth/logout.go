package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Logout revokes and forgets every session that this machine holds on the
// account, with any that they were refreshed from, and drops unfinished logins.
// A session that could not be revoked keeps its key, and so does an interrupted
// login or refresh that could not be recovered, for a later try.
//
// It does the same for each other account of the wallet, whose sessions could sign for
// this one, and for sessions that were opened under other API credentials of the same Grid.
//
// It returns an entry for each session. With an error, this machine may hold more.
func (a *Account) Logout(ctx context.Context) ([]Entry, error) {
	var problem error
	if err := a.findSiblings(ctx, a.everyRecord); errors.Is(err, ErrUnknownAccount) {
		return nil, err
	} else if err != nil {
		problem = fmt.Errorf("this machine may hold a session on another of the wallet's accounts: %w", err)
	}

	var all []*entry
	for _, accountID := range slices.Clone(a.wallet) {
		stores, err := a.storesWithSessions(ctx, accountID)
		problem = cmp.Or(problem, err)
		for _, store := range stores {
			entries, err := a.logOutOf(ctx, store, accountID)
			all = append(all, entries...)
			problem = cmp.Or(problem, err)
		}
		problem = cmp.Or(problem, a.checkDamagedRecords(ctx, accountID))
	}
	if len(all) == 0 && problem == nil {
		// With nothing to end, only a mistyped account is worth an error.
		if _, err := a.Credentials(ctx); errors.Is(err, ErrUnknownAccount) {
			return nil, err
		}
	}
	return snapshot(all), problem
}

// everyRecord returns this machine's records under all API credentials. It is
// an error if one is or was damaged, since that could be of any account.
func (a *Account) everyRecord() ([]session.State, error) {
	records, err := session.AllExcept(a.config.Dir)
	if err == nil && a.store.SetAsideExcept(a.wallet) != "" {
		err = errors.New("a record has been set aside")
	}
	return records, err
}

// storesWithSessions returns the stores that have something of an account to log out of.
// A record does not say which Grid it is for. One under other API credentials is
// known to be for this Grid only if Grid has one of its sessions.
func (a *Account) storesWithSessions(ctx context.Context, accountID string) ([]*session.Store, error) {
	var stores []*session.Store
	record, err := a.store.Peek(accountID)
	if accountID == a.ID() || err != nil || len(record.Sessions)+len(record.PendingKeys) > 0 {
		stores = append(stores, a.store)
	}
	others, err := a.store.Others()
	if err != nil {
		return stores, err
	}
	for _, other := range others {
		record, _ := other.Peek(accountID) // a damaged one is set aside by a command with its own credentials
		held := a.usable(&record, need{})
		if len(held) == 0 {
			continue
		}
		seen, err := a.checkSessions(ctx, held)
		if err != nil {
			return stores, fmt.Errorf("this machine may hold a session under other API credentials: %w", err)
		}
		if len(onlyListed(held, seen.active)) > 0 {
			stores = append(stores, other)
		}
	}
	return stores, nil
}

// logOutOf empties one record of one of the wallet's accounts.
func (a *Account) logOutOf(ctx context.Context, store *session.Store, accountID string) (_ []*entry, err error) {
	s := a.newSigning(need{})
	defer s.release()
	s.locked, err = a.lockIn(ctx, store, accountID)
	if err != nil {
		return nil, err
	}
	l := s.locked
	unrecovered := a.recoverAbandoned(ctx, l)
	entries, err := s.endHeld(ctx, l.Sessions)
	switch {
	case err != nil || !allDone(entries):
		return entries, err
	case unrecovered != nil:
		const message = "an interrupted login or refresh may have left a session, so log out again: %w"
		return entries, fmt.Errorf(message, unrecovered)
	}

	// Only a refresh of a session that has just been ended is sure to come to nothing.
	mayOpen := func(o session.PendingKey) bool {
		endedIts := func(e *entry) bool { return !e.AlreadyGone && slices.Contains(o.Replaces, e.Target) }
		return !slices.ContainsFunc(entries, endedIts)
	}
	if slices.ContainsFunc(l.PendingKeys, mayOpen) {
		a.config.Notify("an interrupted login or refresh may still open a session; its key is deleted, so it cannot sign")
	}
	if s.locked != l {
		return entries, nil // another record's session had to sign, and this one is no longer locked
	}
	l.OTPs = nil
	l.Nonces = nil
	l.PendingKeys = nil
	l.ContactChange = nil
	a.warnUnsaved(l.Purge(ctx))
	return entries, nil
}

// endHeld ends sessions of the locked record, and those that they were refreshed from.
func (s *signing) endHeld(ctx context.Context, held []session.Session) ([]*entry, error) {
	if len(held) == 0 {
		return nil, nil
	}
	held = slices.Clone(held)
	seen, err := s.account.sync(ctx, s.locked)
	if err != nil {
		return nil, err
	}
	var targets []SessionToEnd
	for _, active := range seen.active {
		if slices.ContainsFunc(held, func(h session.Session) bool { return descends(h, active.ID) }) {
			targets = append(targets, SessionToEnd{Session: active})
		}
	}
	if len(targets) == 0 {
		return nil, nil
	}
	if err := s.acquire(ctx); err != nil {
		return nil, err
	}

	// An entry has the error of a look that failed, if it needed that look.
	var entries []*entry
	others, signer := s.withoutSigner(targets)
	if len(others) > 0 {
		entries, seen, _ = s.endSessions(ctx, seen.active, others)
	}
	if signer != nil {
		last, _, _ := s.endSigner(ctx, seen.active, *signer, entries)
		entries = append(entries, last)
	}
	return entries, nil
}

// LogoutOf is [Account.Logout] for the one session that a login of this account opened, or what that has become.
func (a *Account) LogoutOf(ctx context.Context, id string) ([]Entry, error) {
	s := a.newSigning(need{})
	defer s.release()
	if err := s.lock(ctx); err != nil {
		return nil, err
	}
	entries, err := s.endHeld(ctx, filter(s.locked.Sessions, func(h session.Session) bool { return descends(h, id) }))
	if s.locked != nil {
		a.warnUnsaved(s.locked.Purge(ctx))
	}
	return snapshot(entries), err
}

// A DamagedRecordError reports sessions that this machine may hold, though it no longer knows of them.
type DamagedRecordError struct {
	// Path is where the damaged record was set aside.
	Path string
	// Sessions are the active ones that are old enough to have been in it.
	Sessions []grid.Session
}

func (e *DamagedRecordError) Error() string {
	const message = "this machine may still have the key of an active session, since its record was damaged: %s"
	return fmt.Sprintf(message, e.Path)
}

// checkDamagedRecords is an error while Grid has a session that a damaged record of an account may have had.
func (a *Account) checkDamagedRecords(ctx context.Context, accountID string) error {
	path, writtenAt := a.store.SetAside(accountID)
	if path == "" {
		return nil
	}
	active, err := a.listSessions(ctx)
	if err != nil {
		return fmt.Errorf("this machine's record was damaged, and may have had a session: %w", err)
	}
	offset, _ := a.client.ClockOffset()
	older := filter(active, func(s grid.Session) bool { return !s.CreatedAt.After(writtenAt.Add(offset + clockSlack)) })
	if len(older) == 0 {
		return nil
	}
	return &DamagedRecordError{Path: path, Sessions: older}
}
