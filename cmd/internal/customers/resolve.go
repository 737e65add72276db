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
	found, err := d.findNamed(ctx, ref)
	if err != nil {
		return nil, err
	}
	if len(found.accounts) > 0 {
		return found.accounts, nil
	}
	if len(found.customers) > 0 {
		return nil, fmt.Errorf("%w: the customer %s has no Global Account", auth.ErrUnknownAccount, found.customers[0].ID)
	}
	err = fmt.Errorf("%w: Grid has no customer %q for these API credentials", auth.ErrUnknownAccount, input.Trim(ref))
	hint := "to search for part of an email address, a name, a phone number or an id: " +
		d.Scope.Suggest("accounts list --search TEXT")
	return nil, failure.WithHint(err, hint)
}

// findNamed looks ref up as an id, and then as a whole email address, phone number or short id.
//
// Ids come first because the platform chooses them, while customers choose their
// own addresses. Nobody can take another customer's place by using that customer's id as an address.
func (d Directory) findNamed(ctx context.Context, ref string) (searchResult, error) {
	customers, err := d.CustomersByID(ctx, ref)
	if err != nil {
		return searchResult{}, err
	}
	q, searchable := query.Whole(ref)
	if len(customers) == 0 {
		if !searchable {
			return searchResult{}, nil
		}
		found, err := d.search(ctx, q)
		if err == nil && len(found.customers) == 0 {
			return searchResult{}, q.Unclear
		}
		return found, err
	}

	looksLikeContact := searchable && q.Accounts == query.Never
	if looksLikeContact && !q.Matches(query.EntryOf(customers[0])) {
		label := view.AccountLabel(view.Owned(grid.Account{}, customers[0]))
		d.UI.Warn(input.Trim(ref) + " is taken as the platform's id of " + label)
	}
	accounts, err := d.AccountsOf(ctx, customers)
	return searchResult{customers: customers, accounts: accounts}, err
}

// WalletOfCustomer returns the accounts of the one customer that --customer names.
// The first is the one that stands for them all.
func (d Directory) WalletOfCustomer(ctx context.Context, ref string) ([]grid.Account, error) {
	accounts, err := d.AccountsOfCustomer(ctx, ref)
	if err != nil {
		return nil, err
	}
	return d.oneWallet(ctx, accounts, ref)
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

// oneWallet returns the wallet of the accounts that ref has matched, if they are all one customer's.
// The first is always one that ref has matched.
func (d Directory) oneWallet(ctx context.Context, accounts []view.Account, ref string) ([]grid.Account, error) {
	wallets := onePerWallet(accounts)
	if len(wallets) > 1 {
		return nil, d.ambiguous(wallets, "customer", ref)
	}
	wallet := []grid.Account{wallets[0].Object}
	for _, account := range accounts {
		if account.Object.ID != wallet[0].ID {
			wallet = append(wallet, account.Object)
		}
	}
	if end, ok := input.ShortID(ref); ok && strings.HasSuffix(strings.ToLower(wallet[0].ID), end) {
		return d.withSiblings(ctx, wallet[0]) // an account's short id has matched only that account
	}
	return wallet, nil
}

// withSiblings returns an account, followed by its customer's other accounts.
func (d Directory) withSiblings(ctx context.Context, first grid.Account) ([]grid.Account, error) {
	accounts, err := d.fetchAccounts(ctx, first.CustomerID)
	if err != nil {
		return nil, err
	}
	wallet := []grid.Account{first}
	for _, account := range accounts {
		if account.ID != first.ID {
			wallet = append(wallet, account)
		}
	}
	return wallet, nil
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
