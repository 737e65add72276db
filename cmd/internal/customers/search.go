package customers

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"strings"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// worthIndexing is how many customers make a search slow enough to suggest the index.
const worthIndexing = 5000

// SearchText returns the accounts that any part of an email address, a name, a phone number or an id means.
func (d Directory) SearchText(ctx context.Context, text string) ([]view.Account, error) {
	q, err := query.Text(text)
	if err != nil {
		return nil, err
	}
	// Grid can look a whole id up. A bare UUID may be an account's, though, and an index knows those too.
	if kind, _, whole := input.Split(text); whole && q.Account == "" && (kind != "" || !d.Index.Exists()) {
		customers, err := d.CustomersByID(ctx, text)
		if err != nil {
			return nil, err
		} else if len(customers) > 0 {
			return d.AccountsOf(ctx, customers)
		}
	}
	return d.Search(ctx, q)
}

// Search returns the accounts that match, those of the oldest customer first.
func (d Directory) Search(ctx context.Context, q query.Query) ([]view.Account, error) {
	_, views, err := d.find(ctx, q)
	return views, err
}

// find is [Directory.Search], and also returns the customers who match, with or without an account.
func (d Directory) find(ctx context.Context, q query.Query) ([]grid.Customer, []view.Account, error) {
	defer d.UI.Busy("Searching")()
	hits, total, err := d.consult(ctx, q, q.Matches)
	if err == nil && len(hits) > 0 && few(len(hits), total) {
		if customers, views, err := d.confirm(ctx, q, hits); !errors.Is(err, errStale) {
			return customers, views, err
		}
	}
	sound := err == nil
	rebuild, err := d.doWithout(err)
	if err != nil {
		return nil, nil, err
	}
	if q.Account != "" && !rebuild {
		views, err := d.listUntil(ctx, q.Account)
		return nil, views, err
	}

	// Having read everyone, it may as well mend whatever made the index miss.
	all, err := d.readEveryone(ctx, q, (rebuild || sound) && !d.ReadOnly)
	if err != nil {
		return nil, nil, err
	}
	if all.entries != nil {
		d.tidy(d.Index.Replace(ctx, d.relink(all.entries), all.mark))
	} else if all.count >= worthIndexing && d.UI.Interactive() && !d.Index.Exists() {
		d.UI.Notef("That read %d customers. To search them at once: %s", all.count, d.Scope.Suggest("accounts index"))
	}
	// The list is read a page at a time, so it is worth a few more requests to avoid it.
	views, err := d.matchingAccounts(ctx, q, all.found, few(len(all.found), 4*all.count))
	return all.found, views, err
}

// confirm asks Grid about the index's hits. If one is not as the index has it,
// the index may be wrong about others too, and the error is errStale.
func (d Directory) confirm(ctx context.Context, q query.Query, hits []query.Entry) ([]grid.Customer, []view.Account, error) {
	ids := make([]string, len(hits))
	for i, e := range hits {
		ids[i] = e.ID
	}
	customers, err := d.customers(ctx, ids)
	if err != nil {
		return nil, nil, err
	}
	views, err := d.matchingAccounts(ctx, q, customers, true)
	if err != nil {
		return nil, nil, err
	}
	if len(customers) < len(hits) || slices.ContainsFunc(customers, func(c grid.Customer) bool {
		return !q.Matches(query.EntryOf(c)) && !slices.ContainsFunc(views, func(v view.Account) bool { return v.Object.CustomerID == c.ID })
	}) {
		return nil, nil, errStale
	}
	return customers, views, nil
}

// matchingAccounts returns the accounts of customers, asking for each or reading the list.
// Of a customer who matches only by an account's id, it returns only that one.
func (d Directory) matchingAccounts(ctx context.Context, q query.Query, customers []grid.Customer, oneByOne bool) (views []view.Account, err error) {
	matches, created := map[string]bool{}, map[string]int64{}
	for _, c := range customers {
		matches[c.ID], created[c.ID] = q.Matches(query.EntryOf(c)), c.CreatedAt().UnixMilli()
	}
	slices.SortFunc(customers, func(a, b grid.Customer) int {
		return cmp.Or(cmp.Compare(created[a.ID], created[b.ID]), cmp.Compare(a.Email, b.Email), cmp.Compare(a.ID, b.ID))
	})
	if oneByOne {
		views, err = d.AccountsOf(ctx, customers)
	} else {
		views, err = d.accountsOfMany(ctx, customers)
	}
	return slices.DeleteFunc(views, func(v view.Account) bool { return !matches[v.Object.CustomerID] && !q.MatchesID(v.Object.ID) }), err
}

// listUntil finds one account in the list, since no route gets it by its id.
func (d Directory) listUntil(ctx context.Context, id string) ([]view.Account, error) {
	var found []grid.Account
	err := d.eachAccount(ctx, func(account grid.Account) bool {
		if account.ID == id {
			found = append(found, account)
		}
		return found == nil
	})
	if err != nil {
		return nil, err
	}
	return d.WithOwners(ctx, found)
}

// Suggest yields the customers that are wanted, for as long as ctx lasts. It is
// for Tab: it does not confirm what an index says, and gives no errors.
func (d Directory) Suggest(ctx context.Context, wanted func(query.Entry) bool) iter.Seq[query.Entry] {
	return func(yield func(query.Entry) bool) {
		if hits, _, _ := d.consult(ctx, query.Query{}, wanted); len(hits) > 0 {
			slices.Values(hits)(yield)
			return
		}
		for c, err := range scan.Customers(ctx, d.Client, grid.CustomerFilter{}, d.progress) {
			if e := query.EntryOf(c); err != nil || wanted(e) && !yield(e) {
				return
			}
		}
	}
}

// SuggestAccounts returns the index's customers who have an account whose id starts with prefix.
func (d Directory) SuggestAccounts(ctx context.Context, prefix string) []query.Entry {
	hits, _, _ := d.consult(ctx, query.Query{Accounts: query.Likely}, func(e query.Entry) bool { return strings.Contains(e.Accounts, prefix) })
	return hits // with an error there are none
}
