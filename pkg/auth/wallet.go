package auth

import (
	"context"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A customer has one wallet, and a Global Account for each of its currencies. Grid
// does not say whether a credential, a session or a delegated key is listed under
// every account, or only under one. So an Account reads the lists of all the
// wallet's accounts that it knows of, and returns each thing once.

// siblingSearch bounds the search for the wallet's other accounts, where that is
// only in the hope of a session. On a large platform it can take long.
const siblingSearch = 5 * time.Second

// Wallet returns all the customer's Global Accounts, this one among them.
//
// From then on [Account.Credentials], [Account.Sessions], [Account.DelegatedKeys],
// the revocations and [Account.Logout] cover them all, and give each signer once.
func (a *Account) Wallet(ctx context.Context) ([]grid.Account, error) {
	if a.CustomerID() == "" {
		self, err := a.Lookup(ctx)
		if err != nil {
			return nil, err
		}
		if self.CustomerID == "" {
			return []grid.Account{self}, nil
		}
	}

	var accounts []grid.Account
	for account, err := range a.client.Accounts(ctx, a.CustomerID()) {
		if err != nil {
			return nil, err
		}
		// Grid may ignore a filter, and another customer's account is no part of this wallet.
		if account.ID == a.ID() || account.CustomerID == a.CustomerID() {
			accounts = append(accounts, account)
		}
	}
	if !slices.ContainsFunc(accounts, func(account grid.Account) bool { return account.ID == a.ID() }) {
		return nil, a.errUnknownAccount()
	}
	for _, account := range accounts {
		a.addToWallet(account.ID)
	}
	a.walletKnown = true
	return accounts, nil
}

func (a *Account) addToWallet(accountID string) {
	if accountID != "" && !slices.Contains(a.wallet, accountID) {
		a.wallet = append(a.wallet, accountID)
	}
}

// listWallet reads one list of each known account of the wallet, and drops repeats.
func listWallet[T any](
	ctx context.Context, a *Account, list func(context.Context, string) ([]T, error), id func(T) string,
) ([]T, error) {
	all := []T{}
	seen := map[string]bool{}
	for _, accountID := range a.wallet {
		items, err := list(ctx, accountID)
		if err != nil {
			return nil, err
		}
		for _, item := range items {
			if !seen[id(item)] {
				seen[id(item)] = true
				all = append(all, item)
			}
		}
	}
	return all, nil
}

func (a *Account) listCredentials(ctx context.Context) ([]grid.Credential, error) {
	return listWallet(ctx, a, a.client.Credentials, func(c grid.Credential) string { return c.ID })
}

// Credentials lists the account's credentials. An account with no wallet yet has
// none, and one that Grid does not have is [ErrUnknownAccount].
func (a *Account) Credentials(ctx context.Context) ([]grid.Credential, error) {
	credentials, err := a.listCredentials(ctx)
	if err != nil || len(credentials) > 0 {
		return credentials, err
	}
	// Only the list of accounts tells an unknown account from one with no wallet,
	// and from one whose credentials are listed under another.
	known := len(a.wallet)
	if _, err := a.Wallet(ctx); err != nil || len(a.wallet) == known {
		return credentials, err
	}
	return a.listCredentials(ctx)
}

// DelegatedKeys lists the account's delegated keys, the revoked ones too. On a
// Grid without them it is [grid.ErrUnsupported].
func (a *Account) DelegatedKeys(ctx context.Context) ([]grid.DelegatedKey, error) {
	return listWallet(ctx, a, a.client.DelegatedKeys, func(k grid.DelegatedKey) string { return k.ID })
}

// findSiblings learns the wallet's other accounts, if this machine holds a session
// that could be one of theirs. A failure only means that none is found.
func (a *Account) findSiblings(ctx context.Context) {
	if a.walletKnown {
		return
	}
	records, _ := a.store.All()
	couldBeSibling := func(record session.State) bool {
		ours := a.CustomerID()
		sameCustomer := record.CustomerID == "" || ours == "" || record.CustomerID == ours
		return record.AccountID != a.ID() && sameCustomer && len(a.usable(&record, need{})) > 0
	}
	if slices.ContainsFunc(records, couldBeSibling) {
		ctx, cancel := context.WithTimeout(ctx, siblingSearch)
		defer cancel()
		_, _ = a.Wallet(ctx)
		a.walletKnown = true // one search is enough
	}
}

// heldInWallet returns the sessions in the records of the wallet's known
// accounts, except that of the account skip. It takes no lock.
func (a *Account) heldInWallet(skip string) []session.Session {
	var held []session.Session
	for _, accountID := range a.wallet {
		if accountID != skip {
			record, _ := a.store.Peek(accountID) // one that cannot be read has no session to use
			held = append(held, record.Sessions...)
		}
	}
	return held
}

// borrow is for an account whose own record has no session that may sign. It
// turns to the record of another of the wallet's accounts that has one, if any does.
func (s *signing) borrow(ctx context.Context) (found bool, err error) {
	a := s.account
	a.findSiblings(ctx)
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID)
		if accountID == s.locked.AccountID || len(a.usable(&record, s.need)) == 0 {
			continue
		}
		s.release()
		s.locked, err = a.lockRecord(ctx, accountID)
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
