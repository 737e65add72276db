package auth

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gridauth/pkg/session"
)

// The record is this machine's file for one account: see package session.

// now is the time by Grid's clock, as last seen if no reply has come yet.
func (a *Account) now(state *session.State) time.Time {
	if _, known := a.client.ClockOffset(); known {
		return a.client.Now()
	}
	return time.Now().Add(state.ClockOffset)
}

const (
	// keepCode is how long a pending code is kept. A platform can let one last a
	// day, and until then Grid is the judge.
	keepCode = 24 * time.Hour
	// keepNonce is how long a key waits for its ID token.
	keepNonce = time.Hour
	// keepPayment is how long a try at a quote is remembered, which is longer than a quote lasts.
	keepPayment = 30 * 24 * time.Hour
	// keepJob is how long a revocation that was cut short can be finished by its credential's name.
	keepJob = 30 * 24 * time.Hour
)

// save writes the record, less what has expired. It finishes even after an
// interrupt, since by then the record may have the only trace of a session.
func (a *Account) save(ctx context.Context, l *session.Locked) error {
	a.expire(l)
	l.CustomerID = cmp.Or(a.config.CustomerID, l.CustomerID)
	return l.Save(context.WithoutCancel(ctx))
}

// expire drops what has run out, but never on the word of this machine's clock alone.
func (a *Account) expire(l *session.Locked) {
	offset, known := a.client.ClockOffset()
	if !known {
		return
	}
	l.ClockOffset = offset
	now := a.client.Now()
	l.Sessions = slices.DeleteFunc(l.Sessions, func(h session.Session) bool { return now.After(h.Grid.ExpiresAt) })
	l.OTPs = slices.DeleteFunc(l.OTPs, func(o session.OTP) bool { return now.Sub(o.SentAt) > keepCode })
	l.Nonces = slices.DeleteFunc(l.Nonces, func(n session.Nonce) bool { return now.Sub(n.At) > keepNonce })
	l.Payments = slices.DeleteFunc(l.Payments, func(p session.Payment) bool { return now.Sub(p.At) > keepPayment })
	l.Jobs = slices.DeleteFunc(l.Jobs, func(j session.Job) bool { return now.Sub(j.At) > keepJob })
	if l.ContactChange != nil && now.Sub(l.ContactChange.OTP.SentAt) > keepCode {
		l.ContactChange = nil
	}
}

// lock locks and reads the record.
func (a *Account) lock(ctx context.Context) (*session.Locked, error) {
	return a.lockIn(ctx, a.store, a.ID())
}

// lockIn locks and reads a store's record of one of the wallet's accounts.
func (a *Account) lockIn(ctx context.Context, store *session.Store, accountID string) (*session.Locked, error) {
	l, err := store.Lock(ctx, accountID)
	if err != nil {
		return nil, err
	}
	l.AccountID = accountID
	a.noteCustomer(&l.State)
	return l, nil
}

// update makes one change to the record.
func (a *Account) update(ctx context.Context, change func(*session.State)) error {
	l, err := a.lock(ctx)
	if err != nil {
		return err
	}
	defer l.Unlock()
	change(&l.State)
	return a.save(ctx, l)
}

// warnUnsaved tells of a failure to update this machine's own files. What Grid
// has done is done, so that must not pass for a failure of the change.
func (a *Account) warnUnsaved(err error) {
	if err != nil {
		a.config.Notify("could not update this machine's records: " + err.Error())
	}
}
