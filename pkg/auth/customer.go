package auth

import (
	"cmp"
	"context"
	"errors"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Lookup returns the account as Grid lists it. No route gets one account by its
// id, so unless its customer is known this reads the list until it comes to it.
func (a *Account) Lookup(ctx context.Context) (grid.Account, error) {
	for account, err := range a.client.Accounts(ctx, a.CustomerID()) {
		if err != nil {
			return account, err
		}
		if account.ID == a.ID() {
			a.config.CustomerID = cmp.Or(account.CustomerID, a.config.CustomerID)
			return account, nil
		}
	}
	return grid.Account{}, a.errUnknownAccount()
}

// LookupAmong is [Account.Lookup] for a customer who is only to be named, which is not worth
// a long search. It is [ErrTooManyAccounts] rather than read more than limit accounts.
func (a *Account) LookupAmong(ctx context.Context, limit int) error {
	read := 0
	for page, err := range a.client.AccountPages(ctx) {
		if err != nil {
			return err
		}
		for _, account := range page.Items {
			if account.ID == a.ID() {
				a.config.CustomerID = cmp.Or(account.CustomerID, a.config.CustomerID)
				return nil
			}
		}
		read += len(page.Items)
		if page.More && (read >= limit || page.Total > limit) {
			return ErrTooManyAccounts
		}
	}
	return a.errUnknownAccount()
}

// ErrTooManyAccounts reports a search that was not worth its cost.
var ErrTooManyAccounts = errors.New("finding an account's customer can take reading every account")

// CustomerID returns the id of the account's customer, if it was given or this
// machine has met it. It asks Grid nothing.
func (a *Account) CustomerID() string {
	if a.config.CustomerID == "" && !a.recordRead {
		state, _ := a.store.Peek(a.ID()) // if the record cannot be read, the id stays unknown
		a.noteCustomer(&state)
	}
	return a.config.CustomerID
}

func (a *Account) noteCustomer(state *session.State) {
	a.config.CustomerID = cmp.Or(a.config.CustomerID, state.CustomerID)
	a.recordRead = true
}

// FindCustomerID is [Account.CustomerID], except that it asks Grid if it must.
func (a *Account) FindCustomerID(ctx context.Context) (string, error) {
	if a.CustomerID() == "" {
		if _, err := a.Lookup(ctx); err != nil {
			return "", err
		}
	}
	if a.CustomerID() == "" {
		return "", errors.New("Grid names no customer for the account")
	}
	return a.CustomerID(), nil
}

// Customer returns the account's customer. Codes go to its email address and
// phone number, whatever a credential's nickname says.
func (a *Account) Customer(ctx context.Context) (grid.Customer, error) {
	id, err := a.FindCustomerID(ctx)
	if err != nil {
		return grid.Customer{}, err
	}
	return a.client.Customer(ctx, id)
}
