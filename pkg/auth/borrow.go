package auth

import (
	"context"

	"gridauth/pkg/session"
)

// borrow is for an account whose own record has no session that may sign. It
// turns to the record of another of the wallet's accounts that has one, if any does.
func (s *signing) borrow(ctx context.Context) (found bool, err error) {
	a := s.account
	a.lookForSiblings(ctx)
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID)
		if accountID == s.locked.AccountID || len(a.usable(&record, s.need)) == 0 {
			continue
		}
		s.release()
		s.locked, err = a.lockIn(ctx, a.store, accountID)
		return err == nil, err
	}
	return false, nil
}

// borrows reports that the session is from the record of another of the wallet's accounts.
func (s *signing) borrows() bool { return s.locked != nil && s.locked.AccountID != s.account.ID() }

// updateOwn makes one change to this account's own record, whichever record s has locked.
func (s *signing) updateOwn(ctx context.Context, update func(*session.State)) error {
	if s.borrows() {
		return s.account.update(context.WithoutCancel(ctx), update)
	}
	update(&s.locked.State)
	return s.account.save(ctx, s.locked)
}
