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

// A Row is one account.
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
	Admins int    `json:"admins"`
	Error  string `json:"error,omitempty"`

	Err error `json:"-"`
}

// An Audit reads accounts, with at most Concurrency requests at a time. The
// client makes them all wait together on a 429. A failure to read one account
// is noted in its row; an error means that the report is incomplete.
type Audit struct {
	Client      *grid.Client
	Concurrency int
	Progress    func(done, total int)
}

// Everyone returns a row for every Global Account.
func (a Audit) Everyone(ctx context.Context) (rows []Row, err error) {
	for account, listErr := range a.Client.Accounts(ctx, "") {
		if err = listErr; err == nil {
			rows = append(rows, Row{AccountID: account.ID, CustomerID: account.CustomerID})
		}
	}
	if len(rows) == 0 {
		return nil, err
	}
	var group errgroup.Group
	group.SetLimit(a.Concurrency)
	emails := map[string]string{}
	group.Go(func() error {
		for c, err := range a.Client.Customers(ctx, "") {
			if err != nil {
				return err
			}
			emails[c.ID] = c.Email
		}
		return nil
	})
	err = cmp.Or(err, a.each(ctx, &group, rows, a.readCredentials))
	for i := range rows {
		rows[i].Email = emails[rows[i].CustomerID]
	}
	return rows, err
}

// Named fills in rows that have an account's id, and perhaps its customer's.
func (a Audit) Named(ctx context.Context, rows []Row) error {
	listErr := a.findCustomers(ctx, rows)
	var group errgroup.Group
	group.SetLimit(a.Concurrency)
	return cmp.Or(a.each(ctx, &group, rows, func(ctx context.Context, r *Row) error {
		err := a.readCredentials(ctx, r)
		switch {
		case err == nil && r.CustomerID != "":
			customer, err := a.Client.Customer(ctx, r.CustomerID)
			r.Email = customer.Email
			return err
		case err == nil && r.NoWallet:
			return cmp.Or(listErr, fmt.Errorf("%w: Grid does not list it", auth.ErrUnknownAccount))
		}
		return err
	}), listErr)
}

// each reads every row that it has time for, and waits for group.
func (a Audit) each(ctx context.Context, group *errgroup.Group, rows []Row, read func(context.Context, *Row) error) error {
	var (
		mu   sync.Mutex
		done int
	)
	a.Progress(0, len(rows))
	for i := 0; i < len(rows) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			r := &rows[i]
			if r.Err = read(ctx, r); r.Err != nil {
				r.Error, r.NoBackup, r.NoWallet = r.Err.Error(), nil, false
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

func (a Audit) readCredentials(ctx context.Context, r *Row) error {
	credentials, err := a.Client.Credentials(ctx, r.AccountID)
	r.Types = []grid.CredentialType{}
	for _, c := range credentials {
		if c.Owners() {
			r.Types = append(r.Types, c.Type)
		}
	}
	r.NoBackup, r.NoWallet, r.Admins = new(len(r.Types) == 1), len(credentials) == 0, len(resolve.Admins(credentials))
	return err
}

// findCustomers fills in the customers of rows. No route gives one account, so
// it reads the list until it has met them all.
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
		if row := wanted[account.ID]; row != nil {
			row.CustomerID = account.CustomerID
			if delete(wanted, account.ID); len(wanted) == 0 {
				break
			}
		}
	}
	return nil
}
