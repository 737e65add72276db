// Package audit reads the credentials of many accounts.
package audit

import (
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Row is one account.
type Row struct {
	AccountID  string `json:"accountId"`
	CustomerID string `json:"customerId"`
	// Email is the nickname of the email OTP credential.
	Email string                `json:"email"`
	Types []grid.CredentialType `json:"credentialTypes"`
	// NoBackup reports a single credential. It is null if the account could not be read.
	NoBackup *bool  `json:"noBackup"`
	Error    string `json:"error,omitempty"`

	Err error `json:"-"`
}

// Everyone returns an unread row for every Global Account. With an error, the
// rows are those that were listed before it.
func Everyone(ctx context.Context, client *grid.Client) ([]Row, error) {
	var rows []Row
	for account, err := range client.Accounts(ctx, "") {
		if err != nil {
			return rows, err
		}
		rows = append(rows, Row{AccountID: account.ID, CustomerID: account.CustomerID})
	}
	return rows, nil
}

// Read fills in rows, with at most concurrency requests at a time. The client
// makes them all wait together on a 429. A failure is noted in its row.
func Read(ctx context.Context, client *grid.Client, rows []Row, concurrency int, progress func(done, total int)) {
	var (
		group errgroup.Group
		mu    sync.Mutex
		done  int
	)
	group.SetLimit(concurrency)
	progress(0, len(rows))
	for i := 0; i < len(rows) && ctx.Err() == nil; i++ {
		group.Go(func() error {
			rows[i].read(ctx, client)
			mu.Lock()
			defer mu.Unlock()
			done++
			progress(done, len(rows))
			return nil
		})
	}
	_ = group.Wait() // errors are in the rows
}

func (r *Row) read(ctx context.Context, client *grid.Client) {
	credentials, err := client.Credentials(ctx, r.AccountID)
	if err == nil && len(credentials) == 0 {
		err = fmt.Errorf("%w: Grid shows no credentials for it", auth.ErrUnknownAccount)
	}
	r.Types = []grid.CredentialType{}
	if r.Err = err; err != nil {
		r.Error = err.Error()
		return
	}
	for _, c := range credentials {
		r.Types = append(r.Types, c.Type)
		if c.Type == grid.EmailOTP {
			r.Email = c.Nickname
		}
	}
	r.NoBackup = new(len(credentials) == 1)
}

// FindCustomers fills in the customers of rows that were read by id. No route
// gives one account, so it reads the list until it has met them all.
func FindCustomers(ctx context.Context, client *grid.Client, rows []Row) error {
	wanted := map[string]*Row{}
	for i := range rows {
		if rows[i].Err == nil {
			wanted[rows[i].AccountID] = &rows[i]
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	for account, err := range client.Accounts(ctx, "") {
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
