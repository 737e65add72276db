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

// CustomersByID returns the customers who have ref as Grid's id or as the
// platform's. A bare UUID could be either, so it is looked up as both.
func (d Directory) CustomersByID(ctx context.Context, ref string) ([]grid.Customer, error) {
	kind, _, _ := input.Split(ref)
	gridID, notGridID := input.ID(input.Customer, ref)
	if kind.Is(input.Account) || kind.Is(input.Credential) || kind.Is(input.Session) {
		return nil, notGridID
	}

	var found []grid.Customer
	if !kind.Is(input.Customer) {
		var err error
		found, err = d.customersByPlatformID(ctx, ref)
		if err != nil {
			return nil, err
		}
	}
	alreadyFound := slices.ContainsFunc(found, func(customer grid.Customer) bool { return customer.ID == gridID })
	if gridID == "" || alreadyFound {
		return found, nil
	}

	customer, err := d.Client.Customer(ctx, gridID)
	if grid.Refused(err, http.StatusNotFound) {
		return found, nil
	}
	if err != nil {
		return nil, err
	}
	return append(found, customer), nil
}

// customersByPlatformID returns the customers who have ref as the platform's id. Grid
// compares these ids exactly, so one with invisible characters is tried with and without them.
func (d Directory) customersByPlatformID(ctx context.Context, ref string) ([]grid.Customer, error) {
	ids := []string{input.Trim(ref)}
	if visible := input.WithoutInvisible(ref); visible != ref {
		ids = append(ids, input.Trim(visible), strings.TrimSpace(ref))
	}

	var found []grid.Customer
	for _, id := range distinct(ids) {
		if id == "" {
			continue // An empty filter would list everyone.
		}
		for customer, err := range d.Client.Customers(ctx, id) {
			if err != nil {
				return nil, err
			}
			// Grid may ignore a filter, so each customer is checked.
			if strings.EqualFold(customer.PlatformCustomerID, id) {
				found = append(found, customer)
			}
		}
	}
	return found, nil
}

// AccountsOfCustomer returns the accounts that --customer names. Finding none is an error.
func (d Directory) AccountsOfCustomer(ctx context.Context, ref string) ([]view.Account, error) {
	found, err := d.findAccounts(ctx, ref)
	return found.accounts, err
}

// findAccounts is [Directory.findNamed], except that finding no account is an error.
func (d Directory) findAccounts(ctx context.Context, ref string) (searchResult, error) {
	found, err := d.findNamed(ctx, ref)
	if err != nil || len(found.accounts) > 0 {
		return found, err
	}
	if len(found.customers) > 0 {
		return found, fmt.Errorf("%w: the customer %s has no Global Account", auth.ErrUnknownAccount, found.customers[0].ID)
	}
	err = fmt.Errorf("%w: Grid has no customer %q for these API credentials", auth.ErrUnknownAccount, input.Trim(ref))
	hint := "to search for part of an email address, a name, a phone number or an id: " +
		d.Scope.Suggest("accounts list --search TEXT")
	return found, failure.WithHint(err, hint)
}

// findNamed returns everyone who has ref as an id, or as their whole email address or phone
// number. A short id may end a stranger's id by chance, so it counts only if ref is nobody's id.
func (d Directory) findNamed(ctx context.Context, ref string) (searchResult, error) {
	byID, err := d.CustomersByID(ctx, ref)
	if err != nil {
		return searchResult{}, err
	}
	var found searchResult
	q, searchable := query.Whole(ref)
	isContact := q.Accounts == query.Never
	if searchable && (isContact || len(byID) == 0) {
		found, err = d.search(ctx, q)
		if err != nil {
			return searchResult{}, err
		}
	}
	if len(byID) == 0 && len(found.customers) == 0 {
		return searchResult{}, q.Unclear
	}

	onlyByID := slices.DeleteFunc(byID, func(c grid.Customer) bool {
		return slices.ContainsFunc(found.customers, func(other grid.Customer) bool { return other.ID == c.ID })
	})
	accounts, err := d.AccountsOf(ctx, onlyByID)
	found.customers = append(found.customers, onlyByID...)
	found.accounts = append(found.accounts, accounts...)
	return found, err
}

// WalletOfCustomer returns the accounts of the one customer that --customer names.
// The first is the one that stands for them all.
func (d Directory) WalletOfCustomer(ctx context.Context, ref string) ([]grid.Account, error) {
	found, err := d.findAccounts(ctx, ref)
	if err != nil {
		return nil, err
	}
	return d.oneWallet(ctx, found, ref)
}

// AccountEndingIn returns the id of the one account whose id ends in end, which is from [input.ShortID].
func (d Directory) AccountEndingIn(ctx context.Context, end string) (string, error) {
	// The search takes a short id of the usual length, and finds customers' ids as well as accounts'.
	candidates, err := d.SearchText(ctx, "…"+end[len(end)-input.ShortIDLength:])
	if err != nil {
		return "", err
	}
	var accounts []view.Account
	for _, account := range candidates {
		if strings.HasSuffix(strings.ToLower(account.Object.ID), end) {
			accounts = append(accounts, account)
		}
	}
	if len(accounts) == 0 {
		return "", fmt.Errorf("%w: no Global Account of these API credentials has an id that ends in %s",
			auth.ErrUnknownAccount, end)
	}
	if len(accounts) > 1 {
		return "", d.ambiguous(accounts, "short id", end)
	}
	return accounts[0].Object.ID, nil
}

// oneWallet returns the wallet of the customer that ref has matched, if there is only one.
// The first account is always one that ref has matched.
func (d Directory) oneWallet(ctx context.Context, found searchResult, ref string) ([]grid.Account, error) {
	wallets := onePerWallet(found.accounts)
	if len(wallets) > 1 {
		return nil, d.ambiguous(wallets, "customer", ref)
	}
	var customerIDs []string
	for _, customer := range found.customers {
		customerIDs = append(customerIDs, customer.ID)
	}
	if ids := distinct(customerIDs); len(ids) > 1 {
		return nil, ambiguousReference(ref, ids) // the one who is meant may have no account yet
	}

	first := wallets[0].Object
	if end, ok := input.ShortID(ref); ok && strings.HasSuffix(strings.ToLower(first.ID), end) {
		// An account's short id has matched only that account.
		all, err := d.fetchAccounts(ctx, first.CustomerID)
		return StartingWith(first, all), err
	}
	var all []grid.Account
	for _, account := range found.accounts {
		all = append(all, account.Object)
	}
	return StartingWith(first, all), nil
}

// ambiguous lists the accounts that ref has matched. kind says what ref is, such as "customer" or "short id".
func (d Directory) ambiguous(accounts []view.Account, kind, ref string) error {
	const maxListed = 20
	var lines []string
	for _, account := range accounts[:min(len(accounts), maxListed)] {
		lines = append(lines, ui.Line(account.Object.ID+"  "+view.AccountChoice(account, accounts)))
	}
	if len(accounts) > maxListed {
		lines = append(lines, "for the rest: "+d.Scope.Suggest("accounts list --customer", ref))
	}
	return input.Errorf("the %s %q is ambiguous: it matches %d accounts", kind, ref, len(accounts)).
		WithHint("name one with --account:\n" + strings.Join(lines, "\n"))
}

// Account returns the account with this id, and its owner.
func (d Directory) Account(ctx context.Context, id string) (view.Account, error) {
	accounts, err := d.Search(ctx, query.Account(id))
	if err != nil {
		return view.Account{}, err
	}
	if len(accounts) == 0 {
		return view.Account{}, fmt.Errorf("%w: Grid has no Global Account %s for these API credentials",
			auth.ErrUnknownAccount, id)
	}
	return accounts[0], nil
}
