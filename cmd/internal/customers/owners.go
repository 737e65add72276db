package customers

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"gridauth/cmd/internal/customers/scan"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// WithOwners returns accounts with their owners. With an error it still returns
// every account, but some have no owner.
func (d Directory) WithOwners(ctx context.Context, accounts []grid.Account) ([]view.Account, error) {
	list := newOwnerList(accounts)
	err := d.findOwners(ctx, list)
	return list.accounts, err
}

// An ownerList is a list of accounts whose owners are filled in as they are read.
type ownerList struct {
	accounts []view.Account
	// missing maps the id of each owner who has not been read yet to the positions of their accounts.
	missing map[string][]int
}

func newOwnerList(accounts []grid.Account) *ownerList {
	list := &ownerList{missing: map[string][]int{}}
	for i, account := range accounts {
		list.accounts = append(list.accounts, view.Account{Object: account})
		if account.CustomerID != "" {
			list.missing[account.CustomerID] = append(list.missing[account.CustomerID], i)
		}
	}
	return list
}

// fill sets the owner of each account that belongs to one of customers.
func (l *ownerList) fill(customers ...grid.Customer) {
	for _, customer := range customers {
		for _, i := range l.missing[customer.ID] {
			l.accounts[i] = view.Owned(l.accounts[i].Object, customer)
		}
		delete(l.missing, customer.ID)
	}
}

// findOwners fills in the list, in whichever way takes the fewest requests.
func (d Directory) findOwners(ctx context.Context, list *ownerList) error {
	// Try the first pages of customers first. They often own the first accounts,
	// and a small platform has no other customers.
	total := 0
	if len(list.missing) > 1 && len(list.missing) <= scan.ShortList {
		read := 0
		for page, err := range d.Client.CustomerPages(ctx, grid.CustomerFilter{}) {
			if err != nil {
				return err
			}
			list.fill(page.Items...)
			if len(list.missing) == 0 || !page.More {
				return nil
			}
			total = page.Total
			read += len(page.Items)
			if read >= scan.ShortList {
				break
			}
		}
	}

	if cheaperOneByOne(len(list.missing), total) {
		owners, err := d.fetchCustomers(ctx, slices.Collect(maps.Keys(list.missing)))
		list.fill(owners...)
		return err
	}

	for customer, err := range d.allCustomers(ctx) {
		if err != nil {
			return err
		}
		list.fill(customer)
		if len(list.missing) == 0 {
			break
		}
	}
	return nil
}

// fetchCustomers gets customers by their ids, with a request for each. It leaves
// out those whom Grid does not have, or has deleted. With an error it also
// returns the customers that did arrive.
func (d Directory) fetchCustomers(ctx context.Context, ids []string) ([]grid.Customer, error) {
	replies, err := fetchEach(ctx, d.workers(), ids, func(ctx context.Context, id string) (grid.Customer, error) {
		customer, err := d.Client.Customer(ctx, id)
		if grid.Refused(err, http.StatusNotFound) {
			return grid.Customer{}, nil
		}
		return customer, err
	})
	var customers []grid.Customer
	for _, customer := range replies {
		if customer.ID != "" && !customer.Deleted() {
			customers = append(customers, customer)
		}
	}
	return customers, err
}
