package customers

import (
	"context"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/pkg/grid"
)

// A fullRead is the result of reading every customer from Grid.
type fullRead struct {
	// total is how many customers there are.
	total int
	// matches are the customers who match the query, or have an account that does.
	matches []grid.Customer
	// entries and checkpoint are what an index needs. They are kept only on request.
	entries    []query.Entry
	checkpoint index.Checkpoint
}

// accountIDs maps the id of a customer to the ids of their accounts.
type accountIDs map[string][]string

// readAll reads every customer, and every account too if q may be an account's id.
// With forIndex it keeps an entry for each customer.
func (d Directory) readAll(ctx context.Context, q query.Query, forIndex bool) (fullRead, error) {
	var (
		all      fullRead
		accounts accountIDs
	)
	group, groupCtx := errgroup.WithContext(ctx)
	progress := d.showProgress
	if q.Accounts == query.Likely {
		// The accounts take longer to read, so the progress bar follows them.
		progress = func(int, int) {}
		group.Go(func() (err error) {
			accounts, err = d.readAccountIDs(groupCtx, q, forIndex)
			return err
		})
	}
	group.Go(func() (err error) {
		all, err = d.readCustomers(groupCtx, q, forIndex, progress)
		return err
	})
	err := group.Wait()
	if err != nil {
		return fullRead{}, err
	}

	if q.Accounts == query.Unlikely && len(all.matches) == 0 {
		accounts, err = d.readAccountIDs(ctx, q, forIndex)
		if err != nil {
			return fullRead{}, err
		}
	}
	if accounts == nil {
		return all, nil
	}

	for i, entry := range all.entries {
		all.entries[i] = entry.WithAccounts(accounts[entry.ID]...)
	}
	owners, err := d.ownersOfMatchingAccounts(ctx, q, accounts, all)
	if err != nil {
		return fullRead{}, err
	}
	all.matches = append(all.matches, owners...)
	return all, nil
}

func (d Directory) readCustomers(
	ctx context.Context, q query.Query, forIndex bool, progress func(done, total int),
) (fullRead, error) {
	var all fullRead
	tracker := newChangeTracker()
	for customer, err := range scan.Customers(ctx, d.Client, grid.CustomerFilter{}, d.workers(), progress) {
		if err != nil {
			return fullRead{}, err
		}
		all.total++
		entry := query.EntryOf(customer)
		if q.Matches(entry) {
			all.matches = append(all.matches, customer)
		}
		if forIndex {
			all.entries = append(all.entries, entry)
			tracker.add(customer)
		}
	}
	all.checkpoint = tracker.checkpoint(d.Client.Now())
	return all, nil
}

// readAccountIDs returns the ids of the accounts that match q or, with forIndex, of all accounts.
func (d Directory) readAccountIDs(ctx context.Context, q query.Query, forIndex bool) (accountIDs, error) {
	ids := accountIDs{}
	for account, err := range d.allAccounts(ctx) {
		if err != nil {
			return nil, err
		}
		if account.CustomerID != "" && (forIndex || q.MatchesID(account.ID)) {
			ids[account.CustomerID] = append(ids[account.CustomerID], account.ID)
		}
	}
	return ids, nil
}

// ownersOfMatchingAccounts returns the customers who match q only by the id of one of their accounts.
func (d Directory) ownersOfMatchingAccounts(
	ctx context.Context, q query.Query, accounts accountIDs, all fullRead,
) ([]grid.Customer, error) {
	wanted := map[string]bool{}
	for customerID, ids := range accounts {
		if slices.ContainsFunc(ids, q.MatchesID) {
			wanted[customerID] = true
		}
	}
	for _, customer := range all.matches {
		delete(wanted, customer.ID)
	}
	if cheaperOneByOne(len(wanted), all.total) {
		return d.fetchCustomers(ctx, slices.Collect(maps.Keys(wanted)))
	}

	var owners []grid.Customer
	for customer, err := range d.allCustomers(ctx) {
		if err != nil {
			return nil, err
		}
		if wanted[customer.ID] {
			owners = append(owners, customer)
		}
	}
	return owners, nil
}
