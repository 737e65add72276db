package cli

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"net/http"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// An owner is whose an account is, in the field names of Grid's customer.
type owner struct {
	Email              string `json:"email"`
	FullName           string `json:"fullName,omitempty"`
	PlatformCustomerID string `json:"platformCustomerId"`
}

type accountView = ui.With[grid.Account, owner]

func viewAccount(account grid.Account, c grid.Customer) accountView {
	return accountView{Object: account, Extra: owner{c.Email, c.FullName, c.PlatformCustomerID}}
}

func accountLabel(v accountView) string {
	return cmp.Or(strings.TrimSpace(v.Extra.FullName+" "+v.Extra.Email), v.Extra.PlatformCustomerID, v.Object.CustomerID)
}

// collect returns up to limit items, or all for a limit of 0. With an error it
// also returns those that came before it.
func collect[T any](items iter.Seq2[T, error], limit int) (all []T, err error) {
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

// withOwners reads the customers until it has met the owner of every account.
// With an error, some owners are missing.
func (a *app) withOwners(ctx context.Context, accounts []grid.Account) (views []accountView, err error) {
	wanted := map[string][]int{}
	for i, account := range accounts {
		views, wanted[account.CustomerID] = append(views, accountView{Object: account}), append(wanted[account.CustomerID], i)
	}
	if len(wanted) == 0 {
		return nil, nil
	}
	for c, err := range a.client.Customers(ctx, "") {
		for _, i := range wanted[c.ID] {
			views[i] = viewAccount(accounts[i], c)
		}
		if delete(wanted, c.ID); err != nil || len(wanted) == 0 {
			return views, err
		}
	}
	return views, nil
}

// accountsOf returns the Global Accounts of customers.
func (a *app) accountsOf(ctx context.Context, customers []grid.Customer) (views []accountView, err error) {
	for _, c := range customers {
		accounts, err := collect(a.client.Accounts(ctx, c.ID), 0)
		if err != nil {
			return nil, err
		}
		for _, account := range accounts {
			if account.CustomerID = cmp.Or(account.CustomerID, c.ID); account.CustomerID == c.ID {
				views = append(views, viewAccount(account, c))
			}
		}
	}
	return views, nil
}

// customersByEmail reads every customer, since Grid cannot filter by email.
func (a *app) customersByEmail(ctx context.Context, email string) (found []grid.Customer, err error) {
	for c, err := range a.client.Customers(ctx, "") {
		if err != nil {
			return nil, err
		}
		if strings.EqualFold(c.Email, email) {
			found = append(found, c)
		}
	}
	return found, nil
}

// customersByID takes Grid's id or the platform's. A bare UUID could be either,
// so it is looked up as both.
func (a *app) customersByID(ctx context.Context, ref string) (found []grid.Customer, err error) {
	ref = input.Trim(ref)
	kind, _, isID := input.Split(ref)
	id, idErr := input.ID(input.Customer, ref)
	if slices.ContainsFunc([]input.Kind{input.Account, input.Credential, input.Session}, kind.Is) {
		return nil, idErr
	}
	if !isID || !kind.Is(input.Customer) {
		if found, err = collect(a.client.Customers(ctx, ref), 0); err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(c grid.Customer) bool { return !strings.EqualFold(c.PlatformCustomerID, ref) })
	}
	if id == "" || slices.ContainsFunc(found, func(c grid.Customer) bool { return c.ID == id }) {
		return found, nil
	}
	c, err := a.client.Customer(ctx, id)
	if grid.Refused(err, http.StatusNotFound) {
		return found, nil
	}
	return append(found, c), err
}

// accountsOfCustomer returns the accounts that --customer names, at least one.
func (a *app) accountsOfCustomer(ctx context.Context, ref string) ([]accountView, error) {
	customers, err := a.customersByID(ctx, ref)
	if err != nil {
		return nil, err
	}
	views, err := a.accountsOf(ctx, customers)
	switch {
	case err != nil || len(views) > 0:
		return views, err
	case len(customers) > 0:
		return nil, fmt.Errorf("%w: the customer %s has no Global Account", auth.ErrUnknownAccount, customers[0].ID)
	default:
		err = fmt.Errorf("%w: Grid has no customer %q for these API credentials", auth.ErrUnknownAccount, input.Trim(ref))
		return nil, hinted{err, "to search by email address: " + a.suggest("accounts list --email ADDRESS")}
	}
}

func (a *app) accountOfCustomer(ctx context.Context, ref string) (grid.Account, error) {
	views, err := a.accountsOfCustomer(ctx, ref)
	if err != nil {
		return grid.Account{}, err
	}
	if len(views) == 1 {
		return views[0].Object, nil
	}
	var lines []string
	for _, v := range views {
		lines = append(lines, ui.Line(v.Object.ID+"  "+accountLabel(v)))
	}
	return grid.Account{}, input.Errorf("the customer %q is ambiguous: it matches %d accounts", ref, len(views)).
		WithHint("name one with --account:\n" + strings.Join(lines, "\n"))
}

// browsable is the most accounts that are offered as a list; past it, the user searches.
const browsable = 100

// pickAccount asks for an account.
func (a *app) pickAccount(ctx context.Context) (grid.Account, error) {
	if !a.ui.Interactive() {
		return grid.Account{}, input.Errorf("no account is chosen").WithHint("give --account or --customer, or save a default: " +
			a.suggest("accounts use ACCOUNT") + "\nto find one: " + a.suggest("accounts list --email ADDRESS"))
	}
	accounts, err := collect(a.client.Accounts(ctx, ""), browsable+1)
	if err != nil {
		return grid.Account{}, err
	}
	if len(accounts) == 0 {
		return grid.Account{}, input.Errorf("these API credentials have no Global Accounts").
			WithHint("in a sandbox, make one: " + a.suggest("accounts create --email ADDRESS"))
	}
	var views []accountView
	if len(accounts) > browsable {
		views, err = a.searchAccounts(ctx)
	}
	if err == nil && views == nil {
		views, err = a.withOwners(ctx, accounts[:min(len(accounts), browsable)])
	}
	if err != nil {
		return grid.Account{}, err
	}
	v, err := ui.Select(ctx, a.ui, "Which account?", views, func(v accountView) string {
		return strings.TrimSpace(accountLabel(v) + " (" + tag(v.Object.ID) + ")")
	})
	if err == nil {
		err = a.root.PersistentFlags().Set("account", v.Object.ID) // so that hints name it
	}
	return v.Object, err
}

// searchAccounts asks for an email address or an id until something matches.
// It returns nothing if the user would rather browse.
func (a *app) searchAccounts(ctx context.Context) ([]accountView, error) {
	for {
		query, err := a.ui.Text(ctx, "Find an account by email or id; leave it empty for the first 100", trimmed)
		if err != nil || query == "" {
			return nil, err
		}
		views, err := a.search(ctx, query)
		if len(views) > 0 || err != nil && a.judge(err).exit != exitUsage {
			return views, err
		}
		a.ui.Warn("no account matches " + query)
	}
}

func (a *app) search(ctx context.Context, query string) ([]accountView, error) {
	if id, err := input.ID(input.Account, query); err == nil {
		credentials, err := a.client.Credentials(ctx, id)
		if err != nil {
			return nil, err
		} else if len(credentials) > 0 {
			return []accountView{{Object: grid.Account{ID: id}, Extra: owner{Email: credentials[0].Nickname}}}, nil
		}
	}
	customers, err := a.customersByID(ctx, query)
	if email, notEmail := input.Email(query); err == nil && len(customers) == 0 && notEmail == nil {
		customers, err = a.customersByEmail(ctx, email)
	}
	if err != nil {
		return nil, err
	}
	return a.accountsOf(ctx, customers)
}
