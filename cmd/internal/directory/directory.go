// Package directory finds customers and their Global Accounts.
package directory

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Directory is the customers of one set of API credentials.
type Directory struct {
	Client *grid.Client
	UI     *ui.UI
	// Scope is for the commands in hints.
	Scope cmdline.Scope
}

// Collect returns up to limit items, or all for a limit of 0. With an error it
// also returns those that came before it.
func Collect[T any](items iter.Seq2[T, error], limit int) (all []T, err error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		if all = append(all, item); len(all) == limit {
			break
		}
	}
	return all, nil
}

// WithOwners reads the customers until it has met the owner of every account.
// With an error, some owners are missing.
func (d Directory) WithOwners(ctx context.Context, accounts []grid.Account) (views []view.Account, err error) {
	wanted := map[string][]int{}
	for i, account := range accounts {
		views, wanted[account.CustomerID] = append(views, view.Account{Object: account}), append(wanted[account.CustomerID], i)
	}
	if len(wanted) == 0 {
		return nil, nil
	}
	for c, err := range d.Client.Customers(ctx, "") {
		for _, i := range wanted[c.ID] {
			views[i] = view.Owned(accounts[i], c)
		}
		if delete(wanted, c.ID); err != nil || len(wanted) == 0 {
			return views, err
		}
	}
	return views, nil
}

// AccountsOf returns the Global Accounts of customers.
func (d Directory) AccountsOf(ctx context.Context, customers []grid.Customer) (views []view.Account, err error) {
	for _, c := range customers {
		accounts, err := Collect(d.Client.Accounts(ctx, c.ID), 0)
		if err != nil {
			return nil, err
		}
		for _, account := range accounts {
			if account.CustomerID = cmp.Or(account.CustomerID, c.ID); account.CustomerID == c.ID {
				views = append(views, view.Owned(account, c))
			}
		}
	}
	return views, nil
}

// CustomersByEmail reads every customer, since Grid cannot filter by email.
func (d Directory) CustomersByEmail(ctx context.Context, email string) (found []grid.Customer, err error) {
	for c, err := range d.Client.Customers(ctx, "") {
		if err != nil {
			return nil, err
		}
		if strings.EqualFold(c.Email, email) {
			found = append(found, c)
		}
	}
	return found, nil
}

// CustomersByID takes Grid's id or the platform's. A bare UUID could be either,
// so it is looked up as both.
func (d Directory) CustomersByID(ctx context.Context, ref string) (found []grid.Customer, err error) {
	ref = input.Trim(ref)
	kind, _, isID := input.Split(ref)
	id, idErr := input.ID(input.Customer, ref)
	if slices.ContainsFunc([]input.Kind{input.Account, input.Credential, input.Session}, kind.Is) {
		return nil, idErr
	}
	if !isID || !kind.Is(input.Customer) {
		if found, err = Collect(d.Client.Customers(ctx, ref), 0); err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(c grid.Customer) bool { return !strings.EqualFold(c.PlatformCustomerID, ref) })
	}
	if id == "" || slices.ContainsFunc(found, func(c grid.Customer) bool { return c.ID == id }) {
		return found, nil
	}
	c, err := d.Client.Customer(ctx, id)
	if grid.Refused(err, http.StatusNotFound) {
		return found, nil
	}
	return append(found, c), err
}

// AccountsOfCustomer returns the accounts that --customer names, at least one.
func (d Directory) AccountsOfCustomer(ctx context.Context, ref string) ([]view.Account, error) {
	customers, err := d.CustomersByID(ctx, ref)
	if err != nil {
		return nil, err
	}
	views, err := d.AccountsOf(ctx, customers)
	switch {
	case err != nil || len(views) > 0:
		return views, err
	case len(customers) > 0:
		return nil, fmt.Errorf("%w: the customer %s has no Global Account", auth.ErrUnknownAccount, customers[0].ID)
	default:
		err = fmt.Errorf("%w: Grid has no customer %q for these API credentials", auth.ErrUnknownAccount, input.Trim(ref))
		return nil, failure.WithHint(err, "to search by email address: "+d.Scope.Suggest("accounts list --email ADDRESS"))
	}
}

// AccountOfCustomer returns the one account that --customer names.
func (d Directory) AccountOfCustomer(ctx context.Context, ref string) (grid.Account, error) {
	views, err := d.AccountsOfCustomer(ctx, ref)
	if err != nil {
		return grid.Account{}, err
	}
	if len(views) == 1 {
		return views[0].Object, nil
	}
	var lines []string
	for _, v := range views {
		lines = append(lines, ui.Line(v.Object.ID+"  "+view.AccountLabel(v)))
	}
	return grid.Account{}, input.Errorf("the customer %q is ambiguous: it matches %d accounts", ref, len(views)).
		WithHint("name one with --account:\n" + strings.Join(lines, "\n"))
}
