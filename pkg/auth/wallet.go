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
			a.walletKnown = true // with no customer, there is nowhere to look for more
			return []grid.Account{self}, nil
		}
	}

	accounts, err := ReadWallet(ctx, a.client, a.CustomerID(), a.ID())
	if err != nil {
		return nil, err
	}
	return accounts, a.Cover(accounts)
}

// ReadWallet lists a customer's Global Accounts. It needs no [Account]. knownID, which
// may be empty, is an account that counts as theirs even if Grid names no customer for it.
func ReadWallet(ctx context.Context, client *grid.Client, customerID, knownID string) ([]grid.Account, error) {
	var accounts []grid.Account
	for account, err := range client.Accounts(ctx, customerID) {
		if err != nil {
			return nil, err
		}
		// Grid may ignore a filter, and another customer's account is no part of this wallet.
		if account.ID == knownID || account.CustomerID == customerID {
			accounts = append(accounts, account)
		}
	}
	return accounts, nil
}

// ReadCredentials lists the credentials of a wallet's accounts, each once. It needs no [Account].
func ReadCredentials(ctx context.Context, client *grid.Client, accountIDs []string) ([]grid.Credential, error) {
	return fetch(ctx, accountIDs, client.Credentials, credentialID)
}

// Cover is the second half of [Account.Wallet], for accounts that [ReadWallet] has listed.
func (a *Account) Cover(accounts []grid.Account) error {
	if !slices.ContainsFunc(accounts, func(account grid.Account) bool { return account.ID == a.ID() }) {
		return a.errUnknownAccount()
	}
	for _, account := range accounts {
		a.addToWallet(account.ID)
	}
	a.walletKnown = true
	return nil
}

// Covered returns the ids of the accounts whose lists it reads: its own, and then the others that it has met.
func (a *Account) Covered() []string { return slices.Clone(a.wallet) }

func (a *Account) addToWallet(accountID string) {
	if accountID != "" && !slices.Contains(a.wallet, accountID) {
		a.wallet = append(a.wallet, accountID)
	}
}

// findSiblings learns the wallet's other accounts, if one of the records could have a session of theirs.
func (a *Account) findSiblings(ctx context.Context, records func() ([]session.State, error)) error {
	if a.walletKnown {
		return nil
	}
	all, unreadable := records()
	couldBeSibling := func(record session.State) bool {
		ours := a.CustomerID()
		sameCustomer := record.CustomerID == "" || ours == "" || record.CustomerID == ours
		hasKey := len(a.usable(&record, need{}))+len(record.PendingKeys) > 0
		return record.AccountID != a.ID() && sameCustomer && hasKey
	}
	if unreadable == nil && !slices.ContainsFunc(all, couldBeSibling) {
		return nil
	}
	_, err := a.Wallet(ctx)
	return err
}

// lookForSiblings is [Account.findSiblings] in the hope of a session to sign with. It gives up early.
func (a *Account) lookForSiblings(ctx context.Context) {
	if a.gaveUpOnSiblings {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, siblingSearch)
	defer cancel()
	a.gaveUpOnSiblings = a.findSiblings(ctx, a.store.All) != nil
}

// updateWallet makes one change to each of the wallet's records that needs it. No record may be locked.
func (a *Account) updateWallet(ctx context.Context, needsIt func(session.State) bool, change func(*session.State)) {
	for _, accountID := range a.wallet {
		record, _ := a.store.Peek(accountID) // one that cannot be read has nothing to change
		if !needsIt(record) {
			continue
		}
		l, err := a.lockIn(ctx, a.store, accountID)
		if err == nil {
			change(&l.State)
			err = a.save(ctx, l)
			l.Unlock()
		}
		a.warnUnsaved(err)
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
