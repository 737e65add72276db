package customers

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"

	"gridauth/cmd/internal/customers/scan"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// All returns every Global Account with its owner, in Grid's order.
func (d Directory) All(ctx context.Context) ([]view.Account, error) {
	defer d.UI.Busy("Reading the accounts")()
	var accounts []grid.Account
	err := d.eachAccount(ctx, func(account grid.Account) bool {
		accounts = append(accounts, account)
		return true
	})
	if err != nil {
		return nil, err
	}
	return d.WithOwners(ctx, accounts)
}

// eachAccount reads the list of accounts while visit wants more. It has no
// filter by time, so it cannot be read in parallel.
func (d Directory) eachAccount(ctx context.Context, visit func(grid.Account) (more bool)) error {
	done := 0
	for page, err := range d.Client.AccountPages(ctx) {
		if err != nil {
			return err
		}
		for _, account := range page.Items {
			if !visit(account) {
				return nil
			}
		}
		done += len(page.Items)
		d.progress(done, page.Total)
	}
	return nil
}

// WithOwners returns accounts with their owners. With an error, some owners are missing.
func (d Directory) WithOwners(ctx context.Context, accounts []grid.Account) (views []view.Account, err error) {
	wanted := map[string][]int{}
	for i, account := range accounts {
		if views = append(views, view.Account{Object: account}); account.CustomerID != "" {
			wanted[account.CustomerID] = append(wanted[account.CustomerID], i)
		}
	}
	meet := func(customers ...grid.Customer) {
		for _, c := range customers {
			for _, i := range wanted[c.ID] {
				views[i] = view.Owned(accounts[i], c)
			}
			delete(wanted, c.ID)
		}
	}
	// The first accounts often have the first customers, and a small platform has no others.
	total, read := 0, 0
	if len(wanted) > 1 && len(wanted) <= scan.Short {
		for page, err := range d.Client.CustomerPages(ctx, grid.CustomerFilter{}) {
			if meet(page.Items...); err != nil || len(wanted) == 0 || !page.More {
				return views, err
			}
			if total, read = page.Total, read+len(page.Items); read >= scan.Short {
				break
			}
		}
	}
	if few(len(wanted), total) {
		customers, err := d.customers(ctx, slices.Collect(maps.Keys(wanted)))
		meet(customers...)
		return views, err
	}
	for c, err := range scan.Customers(ctx, d.Client, grid.CustomerFilter{}, d.progress) {
		if meet(c); err != nil || len(wanted) == 0 {
			return views, err
		}
	}
	return views, nil
}

// customers gets customers by their ids, less those that Grid does not have.
func (d Directory) customers(ctx context.Context, ids []string) ([]grid.Customer, error) {
	customers, err := each(ctx, ids, func(ctx context.Context, id string) (grid.Customer, error) {
		c, err := d.Client.Customer(ctx, id)
		if grid.Refused(err, http.StatusNotFound) {
			return grid.Customer{}, nil
		}
		return c, err
	})
	return slices.DeleteFunc(customers, func(c grid.Customer) bool { return c.ID == "" || c.Deleted() }), err
}

// AccountsOf returns the Global Accounts of customers.
func (d Directory) AccountsOf(ctx context.Context, customers []grid.Customer) ([]view.Account, error) {
	views, err := each(ctx, customers, func(ctx context.Context, c grid.Customer) ([]view.Account, error) {
		accounts, err := d.accountsOf(ctx, c.ID)
		return owned(accounts, c), err
	})
	if err != nil {
		return nil, err
	}
	return slices.Concat(views...), nil
}

func (d Directory) accountsOf(ctx context.Context, customerID string) (accounts []grid.Account, err error) {
	for account, err := range d.Client.Accounts(ctx, customerID) {
		if err != nil {
			return nil, err
		}
		if account.CustomerID = cmp.Or(account.CustomerID, customerID); account.CustomerID == customerID {
			accounts = append(accounts, account)
		}
	}
	return accounts, nil
}

// accountsOfMany is [Directory.AccountsOf] by way of the whole list of accounts.
func (d Directory) accountsOfMany(ctx context.Context, customers []grid.Customer) (views []view.Account, err error) {
	accounts := make(map[string][]grid.Account, len(customers))
	for _, c := range customers {
		accounts[c.ID] = nil
	}
	err = d.eachAccount(ctx, func(account grid.Account) bool {
		if others, wanted := accounts[account.CustomerID]; wanted {
			accounts[account.CustomerID] = append(others, account)
		}
		return true
	})
	if err != nil {
		return nil, err
	}
	for _, c := range customers {
		views = append(views, owned(accounts[c.ID], c)...)
	}
	return views, nil
}

func owned(accounts []grid.Account, c grid.Customer) (views []view.Account) {
	for _, account := range accounts {
		views = append(views, view.Owned(account, c))
	}
	return views
}
