// Package audit reads the credentials of many accounts.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Row is what the audit found out about one account.
type Row struct {
	AccountID  string `json:"accountId"`
	CustomerID string `json:"customerId"`
	// Email is the customer's.
	Email string `json:"email"`
	// Types are those of the owner's credentials.
	Types []grid.CredentialType `json:"credentialTypes"`
	// NoBackup reports that the owner has a single credential. It is null if the account could not be read.
	NoBackup *bool `json:"noBackup"`
	// NoWallet reports an account that has no credential yet.
	NoWallet bool `json:"noWallet"`
	// Admins counts the administrators.
	Admins int `json:"admins"`
	// Error is the text of Err, which says why the account could not be read.
	Error string `json:"error,omitempty"`
	Err   error  `json:"-"`
}

// An Audit reads accounts, with at most Concurrency requests at a time. If Grid limits
// the rate, the client pauses all of them.
//
// A failure to read one account is noted in its row. A method returns an error only
// if a list could not be read, and so the report is incomplete.
type Audit struct {
	Client      *grid.Client
	Concurrency int
	Progress    func(done, total int)
}

// Everyone returns a row for every Global Account.
func (a Audit) Everyone(ctx context.Context) ([]Row, error) {
	rows, accountsErr := a.listAccounts(ctx)
	if len(rows) == 0 {
		return nil, accountsErr
	}

	// The list of customers is read alongside the credentials, and counts towards the limit.
	group := a.newGroup()
	emails := map[string]string{}
	group.Go(func() error {
		for customer, err := range a.Client.Customers(ctx, "") {
			if err != nil {
				return err
			}
			emails[customer.ID] = customer.Email
		}
		return nil
	})
	customersErr := a.readRows(ctx, group, rows, a.readCredentials)

	for i := range rows {
		rows[i].Email = emails[rows[i].CustomerID]
	}
	return rows, cmp.Or(accountsErr, customersErr)
}

// listAccounts returns a row with the ids of each account. After an error it returns the rows so far.
func (a Audit) listAccounts(ctx context.Context) ([]Row, error) {
	var rows []Row
	for account, err := range a.Client.Accounts(ctx, "") {
		if err != nil {
			return rows, err
		}
		rows = append(rows, Row{AccountID: account.ID, CustomerID: account.CustomerID})
	}
	return rows, nil
}

// Named fills in rows that have an account's id, and perhaps its customer's.
func (a Audit) Named(ctx context.Context, rows []Row) error {
	listErr := a.findCustomers(ctx, rows)
	read := func(ctx context.Context, row *Row) error {
		if err := a.readCredentials(ctx, row); err != nil {
			return err
		}
		if row.CustomerID != "" {
			customer, err := a.Client.Customer(ctx, row.CustomerID)
			row.Email = customer.Email
			return err
		}
		if !row.NoWallet {
			return nil
		}
		// The account has no credentials and was not found in the list, so nothing shows that it exists.
		if listErr != nil {
			return listErr
		}
		return fmt.Errorf("%w: Grid does not list it", auth.ErrUnknownAccount)
	}
	if err := a.readRows(ctx, a.newGroup(), rows, read); err != nil {
		return err
	}
	return listErr
}

func (a Audit) newGroup() *errgroup.Group {
	group := new(errgroup.Group)
	group.SetLimit(a.Concurrency)
	return group
}

// readRows calls read for each row, in group, until ctx ends. It then waits for
// the whole group, and returns the error of any other work that was in it.
func (a Audit) readRows(
	ctx context.Context, group *errgroup.Group, rows []Row, read func(context.Context, *Row) error,
) error {
	var (
		mu   sync.Mutex
		done int
	)
	a.Progress(0, len(rows))
	for i := range rows {
		if ctx.Err() != nil {
			break
		}
		row := &rows[i]
		group.Go(func() error {
			if err := read(ctx, row); err != nil {
				row.setError(err)
			}
			mu.Lock()
			defer mu.Unlock()
			done++
			a.Progress(done, len(rows))
			return nil
		})
	}
	return group.Wait()
}

// setError notes that the account could not be read, and clears what the row would otherwise claim about it.
func (r *Row) setError(err error) {
	r.Err = err
	r.Error = err.Error()
	r.NoBackup = nil
	r.NoWallet = false
}

func (a Audit) readCredentials(ctx context.Context, row *Row) error {
	credentials, err := a.Client.Credentials(ctx, row.AccountID)
	row.Types = []grid.CredentialType{} // [] in JSON, even after an error
	for _, c := range credentials {
		if c.Owners() {
			row.Types = append(row.Types, c.Type)
		}
	}
	row.NoBackup = new(len(row.Types) == 1)
	row.NoWallet = len(credentials) == 0
	row.Admins = len(resolve.Admins(credentials))
	return err
}

// findCustomers fills in the customer ids that rows lack. Grid has no route
// that returns one account, so it reads the list until it has found them all.
func (a Audit) findCustomers(ctx context.Context, rows []Row) error {
	wanted := map[string]*Row{}
	for i := range rows {
		if rows[i].CustomerID == "" {
			wanted[rows[i].AccountID] = &rows[i]
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	for account, err := range a.Client.Accounts(ctx, "") {
		if err != nil {
			return err
		}
		if row, ok := wanted[account.ID]; ok {
			row.CustomerID = account.CustomerID
			delete(wanted, account.ID)
		}
		if len(wanted) == 0 {
			break
		}
	}
	return nil
}
