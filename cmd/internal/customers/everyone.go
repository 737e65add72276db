package customers

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/pkg/grid"
)

// everyone is the outcome of reading all the customers.
type everyone struct {
	count int
	// found are those who match, or have an account that does.
	found []grid.Customer
	// entries and mark are for an index. The entries are linked if the accounts were read.
	entries []query.Entry
	mark    index.Mark
}

// readEveryone reads the customers, and the accounts if q may mean one. It keeps entries only if asked to.
func (d Directory) readEveryone(ctx context.Context, q query.Query, keep bool) (all everyone, err error) {
	if keep {
		all.entries = []query.Entry{}
	}
	var links map[string][]string // the ids of each customer's accounts
	readAccounts := func(ctx context.Context) error {
		links = map[string][]string{}
		return d.eachAccount(ctx, func(account grid.Account) bool {
			if account.CustomerID != "" && (keep || q.MatchesID(account.ID)) {
				links[account.CustomerID] = append(links[account.CustomerID], account.ID)
			}
			return true
		})
	}
	marker := newMarker()
	group, both := errgroup.WithContext(ctx)
	progress := d.progress
	if q.Accounts == query.Likely {
		progress = func(int, int) {} // the accounts take longer, so they have the bar
		group.Go(func() error { return readAccounts(both) })
	}
	group.Go(func() error {
		for c, err := range scan.Customers(both, d.Client, grid.CustomerFilter{}, progress) {
			if err != nil {
				return err
			}
			e := query.EntryOf(c)
			if all.count++; q.Matches(e) {
				all.found = append(all.found, c)
			}
			if keep {
				all.entries = append(all.entries, e)
				marker.see(c)
			}
		}
		return nil
	})
	if err = group.Wait(); err == nil && q.Accounts == query.Unlikely && len(all.found) == 0 {
		err = readAccounts(ctx)
	}
	if all.mark = marker.mark(d.Client); err != nil || links == nil {
		return all, err
	}

	for i, e := range all.entries {
		all.entries[i] = e.Link(links[e.ID]...)
	}
	for _, c := range all.found {
		delete(links, c.ID)
	}
	var owners []string
	for customerID, accounts := range links {
		if slices.ContainsFunc(accounts, q.MatchesID) {
			owners = append(owners, customerID)
		}
	}
	customers, err := d.customersAmong(ctx, owners, all.count)
	all.found = append(all.found, customers...)
	return all, err
}

// customersAmong gets customers by their ids, from among total.
func (d Directory) customersAmong(ctx context.Context, ids []string, total int) (found []grid.Customer, err error) {
	if few(len(ids), total) {
		return d.customers(ctx, ids)
	}
	slices.Sort(ids)
	for c, err := range scan.Customers(ctx, d.Client, grid.CustomerFilter{}, d.progress) {
		if err != nil {
			return nil, err
		}
		if _, wanted := slices.BinarySearch(ids, c.ID); wanted {
			found = append(found, c)
		}
	}
	return found, nil
}
