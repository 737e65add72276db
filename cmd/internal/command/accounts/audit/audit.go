// Package audit examines many wallets, and prints a row for each.
//
// It starts from rows that name the accounts, and fills them in. A customer has one wallet, with an
// account for each currency. Each wallet is examined once, and all of its rows get the same answer.
package audit

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// An Audit reads up to Concurrency wallets at a time. One wallet takes
// several requests side by side, so it is the Client that must bound those.
type Audit struct {
	Client      *grid.Client
	Concurrency int
	Progress    func(done, total int)

	// Since, if set, gives the time from which to examine each wallet, by Grid's
	// clock. It is not called before Grid has answered. Without it, the audit looks only for backups.
	Since     func() time.Time
	Lockdowns Lockdowns
	// ListsCutShort says that the rows came from lists that could not be read to their end.
	// The examination then reads each customer and their accounts itself.
	ListsCutShort bool

	mu sync.Mutex
	// spending has the readings that [Audit.HeadStart] has begun, by the customer's id.
	spending map[string]func() examine.Spending
	// listsKeys is true once Grid has listed the delegated keys of some wallet.
	listsKeys bool
}

// Read fills in rows, until ctx ends. A failure to read a wallet is noted in its rows.
// Rows may be read again, and then nothing is kept from the time before.
func (a *Audit) Read(ctx context.Context, rows []Row) {
	wallets := groupByWallet(rows)
	var group errgroup.Group
	group.SetLimit(a.Concurrency)
	done := 0
	a.Progress(done, len(wallets))
	for _, rowsOfWallet := range wallets {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			if a.Since == nil {
				a.lookForBackups(ctx, rowsOfWallet)
			} else {
				a.examine(ctx, rowsOfWallet)
			}
			a.mu.Lock()
			defer a.mu.Unlock()
			done++
			a.Progress(done, len(wallets))
			return nil
		})
	}
	_ = group.Wait() // The errors are in the rows.

	if a.Since != nil {
		for i := range rows {
			a.noteWhatWasMissed(&rows[i])
		}
	}
}

// groupByWallet returns the rows that have something to read, with those of one wallet together.
func groupByWallet(rows []Row) [][]*Row {
	var wallets [][]*Row
	positions := map[string]int{}
	for i := range rows {
		row := &rows[i]
		if len(row.wallet) == 0 {
			continue
		}
		position, ok := positions[row.walletKey()]
		if !ok {
			position = len(wallets)
			positions[row.walletKey()] = position
			wallets = append(wallets, nil)
		}
		wallets[position] = append(wallets[position], row)
	}
	return wallets
}

// lookForBackups fills in the rows of one wallet from its credentials alone.
func (a *Audit) lookForBackups(ctx context.Context, rows []*Row) {
	credentials, err := auth.ReadCredentials(ctx, a.Client, rows[0].wallet)
	for _, row := range rows {
		row.fill(credentials, err)
	}
}

// examine fills in the rows of one wallet from its examination.
func (a *Audit) examine(ctx context.Context, rows []*Row) {
	first := rows[0]
	subject := examine.Subject{
		CustomerID: first.CustomerID,
		AccountIDs: first.wallet,
		Spending:   a.takeSpending(first.CustomerID),
	}
	if first.listed != nil && !a.ListsCutShort {
		subject.Customer = first.listed.Customer
		subject.Accounts = first.listed.Accounts
	}
	f := examine.Wallet(ctx, a.Client, subject, a.Since())
	lockedDownAt := a.Lockdowns.latest(append(f.AccountIDs(), first.wallet...), a.Since())
	signersErr := cmp.Or(f.Err(examine.Credentials), f.Err(examine.Sessions), f.Err(examine.DelegatedKeys))
	for _, row := range rows {
		f.OnFile = row.InFile
		row.fill(f.Credentials, signersErr)
		row.Email = cmp.Or(f.Customer.Email, row.Email)
		row.Triage = newTriage(f, lockedDownAt)
		if row.unlisted != nil && errors.Is(row.Err, row.unlisted) {
			row.Triage = notExamined(row.Error)
		}
	}

	a.mu.Lock()
	defer a.mu.Unlock()
	a.listsKeys = a.listsKeys || f.Keys != nil
}

// fill puts a wallet's credentials into one of its rows, or else the error of reading its signers.
func (r *Row) fill(credentials []grid.Credential, err error) {
	r.listed = nil // It would be out of date at another reading.
	if err == nil && len(credentials) == 0 {
		err = r.unlisted // The lists of an account that does not exist are empty too.
	}
	if err != nil {
		r.setError(err)
		return
	}

	r.Err = nil
	r.Error = ""
	r.Line = 0 // The row has named an account after all.
	r.Types = []grid.CredentialType{}
	for _, c := range resolve.Where(credentials, grid.Credential.Owners) {
		r.Types = append(r.Types, c.Type)
	}
	r.NoBackup = new(len(r.Types) == 1)
	r.NoWallet = len(credentials) == 0 && !r.waiting
	r.Admins = len(resolve.Admins(credentials))
}

// noteWhatWasMissed adds to a row's triage what its own examination could not know.
func (a *Audit) noteWhatWasMissed(row *Row) {
	if row.Triage == nil {
		row.Triage = notExamined(cmp.Or(row.Error, "the audit was stopped"))
	}
	// A Grid has delegated keys or does not. If it has them, a 404 came from something else, such as a proxy.
	if a.listsKeys && row.lacksKeys {
		err := errors.New("Grid did not list the account's delegated keys")
		row.addGap(examine.DelegatedKeys, err.Error())
		row.setError(cmp.Or(row.Err, err))
	}
	if row.Err != nil && len(row.Recent) == 0 {
		row.Recent = nil // An empty list would say that there is nothing new.
	}
}
