package customers

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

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
//
// An id comes first, so a platform's id that looks like an address, a number or
// a short id means its own customer, whatever anyone else has typed into a profile.
func (d Directory) AccountsOfCustomer(ctx context.Context, ref string) ([]view.Account, error) {
	ref = input.Trim(ref)
	customers, err := d.CustomersByID(ctx, ref)
	if err != nil {
		return nil, err
	}
	var views []view.Account
	q, searchable := query.Whole(ref)
	if len(customers) > 0 {
		if c := customers[0]; searchable && q.Accounts == query.Never && !q.Matches(query.EntryOf(c)) {
			d.UI.Warn(ref + " is taken as the platform's id of " + view.AccountLabel(view.Owned(grid.Account{}, c)))
		}
		views, err = d.AccountsOf(ctx, customers)
	} else if searchable {
		customers, views, err = d.find(ctx, q)
	}
	switch {
	case err != nil || len(views) > 0:
		return views, err
	case len(customers) > 0:
		return nil, fmt.Errorf("%w: the customer %s has no Global Account", auth.ErrUnknownAccount, customers[0].ID)
	default:
		err = fmt.Errorf("%w: Grid has no customer %q for these API credentials", auth.ErrUnknownAccount, ref)
		return nil, failure.WithHint(err, "to search for part of an email address, a name, a phone number or an id: "+d.Scope.Suggest("accounts list --search TEXT"))
	}
}

// AccountOfCustomer returns the one account that --customer names.
func (d Directory) AccountOfCustomer(ctx context.Context, ref string) (grid.Account, error) {
	views, err := d.AccountsOfCustomer(ctx, ref)
	if err != nil {
		return grid.Account{}, err
	}
	return d.only(views, "customer", ref)
}

// AccountEndingIn returns the id of the one account that has this short id.
func (d Directory) AccountEndingIn(ctx context.Context, end string) (string, error) {
	views, err := d.SearchText(ctx, "…"+end[len(end)-6:])
	if err != nil {
		return "", err
	}
	views = slices.DeleteFunc(views, func(v view.Account) bool { return !strings.HasSuffix(strings.ToLower(v.Object.ID), end) })
	if len(views) == 0 {
		return "", fmt.Errorf("%w: no Global Account of these API credentials has an id that ends in %s", auth.ErrUnknownAccount, end)
	}
	found, err := d.only(views, "short id", end)
	return found.ID, err
}

// only returns the one of views that ref, a kind of name, has matched.
func (d Directory) only(views []view.Account, kind, ref string) (grid.Account, error) {
	if len(views) == 1 {
		return views[0].Object, nil
	}
	const most = 20
	var lines []string
	for _, v := range views[:min(len(views), most)] {
		lines = append(lines, ui.Line(v.Object.ID+"  "+view.AccountChoice(v, views)))
	}
	if len(views) > most {
		lines = append(lines, "for the rest: "+d.Scope.Suggest("accounts list --customer", ref))
	}
	return grid.Account{}, input.Errorf("the %s %q is ambiguous: it matches %d accounts", kind, ref, len(views)).
		WithHint("name one with --account:\n" + strings.Join(lines, "\n"))
}

// Account returns the account with this id, and its owner.
func (d Directory) Account(ctx context.Context, id string) (view.Account, error) {
	views, err := d.Search(ctx, query.Account(id))
	if err != nil {
		return view.Account{}, err
	}
	if len(views) == 0 {
		return view.Account{}, fmt.Errorf("%w: Grid has no Global Account %s for these API credentials", auth.ErrUnknownAccount, id)
	}
	return views[0], nil
}
