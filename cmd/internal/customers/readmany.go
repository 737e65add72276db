package customers

import (
	"cmp"
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"gridauth/pkg/grid"
)

// cheaperThanAccountList reports whether a request for each of the wanted customers costs no more than reading
// a list of total accounts. That list cannot be read in parallel, so a page of it counts as several requests.
func cheaperThanAccountList(wanted, total int) bool {
	const costOfPage = 4
	return cheaperOneByOne(wanted, costOfPage*total)
}

// readMany reads the customers and the accounts that a set of references could name.
// It adds them to the findings. With an error, those have what was read before it.
func (d Directory) readMany(ctx context.Context, set referenceSet, found *Findings) error {
	complete := found.candidates() // The index has placed these, and their accounts have been read.
	mustScan := d.needsEveryCustomer(ctx, set)

	// The two lists are read side by side. The list of accounts takes one of the workers.
	scanner := d
	scanner.Concurrency = max(1, d.workers()-1)
	var group errgroup.Group
	group.SetLimit(d.workers())
	var hasAllAccounts bool
	group.Go(func() (err error) {
		hasAllAccounts, err = d.listAccounts(ctx, set, found)
		return err
	})
	if mustScan {
		group.Go(func() error { return scanner.listCustomers(ctx, set, found) })
	}
	if err := group.Wait(); err != nil {
		return err
	}

	newIDs := func() []string {
		return slices.DeleteFunc(found.candidates(), func(id string) bool {
			_, isComplete := slices.BinarySearch(complete, id)
			return isComplete
		})
	}
	if !mustScan {
		if err := d.fetchOwners(ctx, set, found, append(newIDs(), set.customerIDs()...)); err != nil {
			return err
		}
	}
	if hasAllAccounts {
		return nil
	}
	return d.fetchWallets(ctx, set, found, newIDs())
}

// needsEveryCustomer reports whether to read the whole list of customers. It is not
// needed for Grid's own ids, but is still the cheaper way to get very many of them.
func (d Directory) needsEveryCustomer(ctx context.Context, set referenceSet) bool {
	if !set.onlyGridIDs {
		return true
	}
	if cheaperOneByOne(set.count, 0) {
		return false
	}
	// The first page says how long the list is. If it cannot be read, reading the list will report why.
	page, err := d.firstPage(ctx)
	return err != nil || !cheaperThanAccountList(set.count, page.Total)
}

func (d Directory) listCustomers(ctx context.Context, set referenceSet, found *Findings) error {
	for customer, err := range d.allCustomers(ctx) {
		if err != nil {
			return err
		}
		found.addCustomer(set, customer)
	}
	return nil
}

// listAccounts reads the list of accounts, and reports whether it read all of it. It stops once it has
// every account that is named by its id, if asking for each customer's accounts is then the cheaper way.
func (d Directory) listAccounts(ctx context.Context, set referenceSet, found *Findings) (all bool, err error) {
	wanted := len(found.owners) + set.accountIDs
	if set.accountIDs == 0 && cheaperThanAccountList(set.count, 0) {
		return false, nil
	}
	read := 0
	for page, err := range d.Client.AccountPages(ctx) {
		if err != nil {
			return false, err
		}
		for _, account := range page.Items {
			found.addAccount(set, account)
		}
		read += len(page.Items)
		if page.More && len(found.owners) == wanted && cheaperThanAccountList(set.count, page.Total-read) {
			return false, nil
		}
	}
	return true, nil
}

// fetchOwners adds the customers with these ids to the findings, with a request for each.
func (d Directory) fetchOwners(ctx context.Context, set referenceSet, found *Findings, ids []string) error {
	customers, err := d.fetchCustomers(ctx, distinct(ids))
	for _, customer := range customers {
		found.addCustomer(set, customer)
	}
	return err
}

// fetchWallets adds all the accounts of the customers with these ids to the findings, with a request for each.
func (d Directory) fetchWallets(ctx context.Context, set referenceSet, found *Findings, ids []string) error {
	ids = distinct(ids)
	wallets, err := fetchEach(ctx, d.workers(), ids, d.fetchAccounts)
	for i, accounts := range wallets {
		if len(accounts) > 0 {
			delete(found.accounts, ids[i]) // The start of the list may have had some of them.
		}
		for _, account := range accounts {
			found.addAccount(set, account)
		}
	}
	return err
}

// MatchAll returns a match for every account, in Grid's order. The accounts of one customer share a holder.
// With an error it returns the accounts that were read before it, and some holders may lack their customer.
// Without details, it keeps only the id and the email address of each customer, which takes less memory.
func (d Directory) MatchAll(ctx context.Context, details bool) ([]Match, error) {
	done := d.UI.Busy("Reading the accounts")
	defer done()

	// The two lists are read side by side, each a page at a time.
	var group errgroup.Group
	group.SetLimit(d.workers())
	var matches []Match
	holders := map[string]*Holder{}
	group.Go(func() error {
		for account, err := range d.allAccounts(ctx) {
			if err != nil {
				return err
			}
			key := cmp.Or(account.CustomerID, account.ID)
			if holders[key] == nil {
				holders[key] = &Holder{CustomerID: account.CustomerID}
			}
			holders[key].Accounts = append(holders[key].Accounts, account.Brief())
			d.expect(account.CustomerID)
			matches = append(matches, Match{Holder: holders[key], AccountID: account.ID})
		}
		return nil
	})
	customers := map[string]grid.Customer{}
	group.Go(func() error {
		for customer, err := range d.Client.Customers(ctx, "") {
			if err != nil {
				return err
			}
			if details {
				customers[customer.ID] = customer.Brief()
			} else {
				customers[customer.ID] = grid.Customer{ID: customer.ID, Email: customer.Email}
			}
		}
		return nil
	})
	err := group.Wait()
	for _, holder := range holders {
		holder.Customer = customers[holder.CustomerID]
	}
	return matches, err
}

func (d Directory) expect(customerID string) {
	if d.Expect != nil && customerID != "" {
		d.Expect(customerID)
	}
}
