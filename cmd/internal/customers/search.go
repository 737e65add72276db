package customers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// worthIndexing is how many customers make a search slow enough to suggest the index.
const worthIndexing = 5000

// A searchResult is the customers who match a query, and their accounts. A customer may have no account.
type searchResult struct {
	customers []grid.Customer
	accounts  []view.Account
}

// SearchText returns the accounts that match any part of an email address, a name, a phone number or an id.
func (d Directory) SearchText(ctx context.Context, text string) ([]view.Account, error) {
	q, err := query.Text(text)
	if err != nil {
		return nil, err
	}
	if q.Account == "" && d.worthLookingUp(text) {
		customers, err := d.CustomersByID(ctx, text)
		if err != nil {
			return nil, err
		}
		if len(customers) > 0 {
			return d.AccountsOf(ctx, customers)
		}
	}
	return d.Search(ctx, q)
}

// worthLookingUp reports whether to ask Grid for text as a customer's id before searching for it.
func (d Directory) worthLookingUp(text string) bool {
	kind, _, isID := input.Split(text)
	if !isID {
		return false
	}
	// A bare UUID may be an account's id. Grid cannot look those up, but an index has both kinds.
	return kind != "" || !d.Index.Exists()
}

// Search returns the accounts that match, those of the oldest customer first.
func (d Directory) Search(ctx context.Context, q query.Query) ([]view.Account, error) {
	found, err := d.search(ctx, q)
	return found.accounts, err
}

// search tries the index, and reads Grid's lists if the index gives no match that Grid confirms.
func (d Directory) search(ctx context.Context, q query.Query) (searchResult, error) {
	done := d.UI.Busy("Searching")
	defer done()

	indexed, indexErr := d.searchIndex(ctx, q, q.Matches)
	if len(indexed.matches) > 0 && cheaperOneByOne(len(indexed.matches), indexed.total) {
		found, err := d.confirmMatches(ctx, q, indexed.matches)
		if !errors.Is(err, errStaleIndex) {
			return found, err
		}
	}
	mustRebuild, err := d.handleIndexError(indexErr)
	if err != nil {
		return searchResult{}, err
	}
	if q.Account != "" && !mustRebuild {
		accounts, err := d.accountFromList(ctx, q.Account)
		return searchResult{accounts: accounts}, err
	}
	// An index that gave no error is rebuilt too. Every customer is about to be
	// read anyway, and the index may have missed because it is wrong.
	rebuild := (mustRebuild || indexErr == nil) && !d.ReadOnly
	return d.searchAll(ctx, q, rebuild)
}

// searchAll searches by reading every customer. With rebuild, it replaces the index with what it reads.
func (d Directory) searchAll(ctx context.Context, q query.Query, rebuild bool) (searchResult, error) {
	all, err := d.readAll(ctx, q, rebuild)
	if err != nil {
		return searchResult{}, err
	}
	if rebuild {
		d.rebuildIndex(ctx, all)
	} else if all.total >= worthIndexing && d.UI.Interactive() && !d.Index.Exists() {
		d.UI.Notef("That read %d customers. To search them at once: %s", all.total, d.Scope.Suggest("accounts index"))
	}

	accountsOf := d.accountsOfMany
	if cheaperThanAccountList(len(all.matches), all.total) {
		accountsOf = d.AccountsOf
	}
	sortOldestFirst(all.matches)
	accounts, err := accountsOf(ctx, all.matches)
	if err != nil {
		return searchResult{}, err
	}
	return searchResult{customers: all.matches, accounts: matchingAccounts(q, all.matches, accounts)}, nil
}

// confirmMatches fetches the index's matches from Grid. If one is gone or no
// longer matches, the index may be wrong about others too, and the error is errStaleIndex.
func (d Directory) confirmMatches(ctx context.Context, q query.Query, matches []query.Entry) (searchResult, error) {
	var ids []string
	for _, entry := range matches {
		ids = append(ids, entry.ID)
	}
	customers, err := d.fetchCustomers(ctx, ids)
	if err != nil {
		return searchResult{}, err
	}
	sortOldestFirst(customers)
	accounts, err := d.AccountsOf(ctx, customers)
	if err != nil {
		return searchResult{}, err
	}
	if len(customers) < len(matches) {
		return searchResult{}, errStaleIndex
	}
	// A new currency gives every customer an account, and Grid lists that as no change.
	// Part of an id may then match an account that the index lacks.
	mayBePartOfAccountID := q.Accounts == query.Likely && q.Account == ""
	if mayBePartOfAccountID && lacksAnAccount(matches, accounts) {
		return searchResult{}, errStaleIndex
	}

	accounts = matchingAccounts(q, customers, accounts)
	hasMatchingAccount := map[string]bool{}
	for _, account := range accounts {
		hasMatchingAccount[account.Object.CustomerID] = true
	}
	for _, customer := range customers {
		if !hasMatchingAccount[customer.ID] && !q.Matches(query.EntryOf(customer)) {
			return searchResult{}, errStaleIndex
		}
	}
	return searchResult{customers: customers, accounts: accounts}, nil
}

// lacksAnAccount reports whether one of accounts is missing from the entry of its owner.
func lacksAnAccount(entries []query.Entry, accounts []view.Account) bool {
	byID := make(map[string]query.Entry, len(entries))
	for _, entry := range entries {
		byID[entry.ID] = entry
	}
	return slices.ContainsFunc(accounts, func(account view.Account) bool {
		owner := byID[account.Object.CustomerID]
		return owner.AccountsKnown && !strings.Contains(owner.Accounts, account.Object.ID)
	})
}

// matchingAccounts returns the accounts whose owner matches q, or whose own id does.
func matchingAccounts(q query.Query, owners []grid.Customer, accounts []view.Account) []view.Account {
	ownerMatches := make(map[string]bool, len(owners))
	for _, owner := range owners {
		ownerMatches[owner.ID] = q.Matches(query.EntryOf(owner))
	}
	var matching []view.Account
	for _, account := range accounts {
		if ownerMatches[account.Object.CustomerID] || q.MatchesID(account.Object.ID) {
			matching = append(matching, account)
		}
	}
	return matching
}

func sortOldestFirst(customers []grid.Customer) {
	// CreatedAt parses JSON, so it is called once for each and not for each comparison.
	created := make(map[string]int64, len(customers))
	for _, customer := range customers {
		created[customer.ID] = customer.CreatedAt().UnixMilli()
	}
	slices.SortFunc(customers, func(a, b grid.Customer) int {
		return cmp.Or(
			cmp.Compare(created[a.ID], created[b.ID]),
			cmp.Compare(a.Email, b.Email),
			cmp.Compare(a.ID, b.ID),
		)
	})
}
