package customers

import (
	"context"
	"iter"
	"strings"

	"gridauth/cmd/internal/customers/query"
)

// Suggest yields the customers that are wanted, for shell completion. To be
// quick, it does not confirm the index's matches with Grid. If a request fails
// or ctx ends, it stops without an error.
func (d Directory) Suggest(ctx context.Context, wanted func(query.Entry) bool) iter.Seq[query.Entry] {
	return func(yield func(query.Entry) bool) {
		indexed, _ := d.searchIndex(ctx, query.Query{}, wanted) // With an error there are no matches.
		for _, entry := range indexed.matches {
			if !yield(entry) {
				return
			}
		}
		if len(indexed.matches) > 0 {
			return
		}
		for customer, err := range d.allCustomers(ctx) {
			if err != nil {
				return
			}
			entry := query.EntryOf(customer)
			if wanted(entry) && !yield(entry) {
				return
			}
		}
	}
}

// SuggestAccounts returns the customers in the index who have an account whose id starts with prefix.
func (d Directory) SuggestAccounts(ctx context.Context, prefix string) []query.Entry {
	wanted := func(entry query.Entry) bool { return strings.Contains(entry.Accounts, prefix) }
	indexed, _ := d.searchIndex(ctx, query.Query{Accounts: query.Likely}, wanted) // With an error there are no matches.
	return indexed.matches
}
