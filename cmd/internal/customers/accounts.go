package customers

import (
	"context"
	"iter"
	"slices"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// All returns every Global Account with its owner, in Grid's order.
func (d Directory) All(ctx context.Context) ([]view.Account, error) {
	done := d.UI.Busy("Reading the accounts")
	defer done()

	accounts, err := Collect(d.allAccounts(ctx), 0)
	if err != nil {
		return nil, err
	}
	return d.WithOwners(ctx, accounts)
}

// allAccounts yields every account, and shows the progress. Grid cannot filter
// this list by time, so it is read one page after another.
func (d Directory) allAccounts(ctx context.Context) iter.Seq2[grid.Account, error] {
	return func(yield func(grid.Account, error) bool) {
		read := 0
		for page, err := range d.Client.AccountPages(ctx) {
			if err != nil {
				yield(grid.Account{}, err)
				return
			}
			for _, account := range page.Items {
				if !yield(account, nil) {
					return
				}
			}
			read += len(page.Items)
			d.showProgress(read, page.Total)
		}
	}
}

// accountFromList returns the account with this id, or nothing if there is none.
// Grid has no route that gets an account by its id, so this reads the list as far as it must.
func (d Directory) accountFromList(ctx context.Context, id string) ([]view.Account, error) {
	for account, err := range d.allAccounts(ctx) {
		if err != nil {
			return nil, err
		}
		if account.ID == id {
			return d.WithOwners(ctx, []grid.Account{account})
		}
	}
	return nil, nil
}

// AccountsOf returns the Global Accounts of customers. It takes a request for each customer.
func (d Directory) AccountsOf(ctx context.Context, customers []grid.Customer) ([]view.Account, error) {
	accountsOf := func(ctx context.Context, owner grid.Customer) ([]view.Account, error) {
		accounts, err := d.fetchAccounts(ctx, owner.ID)
		return ownedBy(owner, accounts), err
	}
	perCustomer, err := fetchEach(ctx, d.workers(), customers, accountsOf)
	if err != nil {
		return nil, err
	}
	return slices.Concat(perCustomer...), nil
}

// fetchAccounts returns one customer's accounts. It leaves out any that Grid says are someone else's.
func (d Directory) fetchAccounts(ctx context.Context, customerID string) ([]grid.Account, error) {
	var accounts []grid.Account
	for account, err := range d.Client.Accounts(ctx, customerID) {
		if err != nil {
			return nil, err
		}
		if account.CustomerID == "" {
			account.CustomerID = customerID
		}
		if account.CustomerID == customerID {
			accounts = append(accounts, account)
		}
	}
	return accounts, nil
}

// accountsOfMany is [Directory.AccountsOf] for many customers. It reads the whole list of accounts once.
func (d Directory) accountsOfMany(ctx context.Context, customers []grid.Customer) ([]view.Account, error) {
	byOwner := make(map[string][]grid.Account, len(customers))
	for _, customer := range customers {
		byOwner[customer.ID] = nil
	}
	for account, err := range d.allAccounts(ctx) {
		if err != nil {
			return nil, err
		}
		if others, wanted := byOwner[account.CustomerID]; wanted {
			byOwner[account.CustomerID] = append(others, account)
		}
	}
	var accounts []view.Account
	for _, customer := range customers {
		accounts = append(accounts, ownedBy(customer, byOwner[customer.ID])...)
	}
	return accounts, nil
}

func ownedBy(owner grid.Customer, accounts []grid.Account) []view.Account {
	var owned []view.Account
	for _, account := range accounts {
		owned = append(owned, view.Owned(account, owner))
	}
	return owned
}
