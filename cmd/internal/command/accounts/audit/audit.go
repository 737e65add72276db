// Package audit reads what can sign for many accounts.
//
// It starts from rows that name the accounts, and fills them in. A customer has one wallet, with an
// account for each currency, and Grid may list a signer under all of those accounts or under only one.
// So the audit reads every account of a wallet, counts each signer once, and gives the wallet's rows the same answer.
package audit

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/history"
	"gridauth/pkg/grid"
)

// An Audit reads accounts, with at most Concurrency requests at a time. If Grid limits
// the rate, the client pauses all of them.
type Audit struct {
	Client      *grid.Client
	Concurrency int
	Progress    func(done, total int)

	// Since, if set, has the audit look for the signers that are new since then, by Grid's clock.
	Since *time.Time
	// History is this machine's, for the lockdowns since then.
	History []history.Entry
}

// Read fills in rows, until ctx ends. A failure to read a wallet is noted in its rows.
func (a Audit) Read(ctx context.Context, rows []Row) {
	wallets := groupByWallet(rows)
	if a.Since != nil {
		lockdowns := a.lockdowns()
		for i := range rows {
			rows[i].Triage = &Triage{LockedDownAt: latest(lockdowns, rows[i].wallet)}
		}
	}

	var (
		group errgroup.Group
		mu    sync.Mutex
		done  int
		// listsKeys is true once Grid has listed the delegated keys of some wallet.
		listsKeys bool
		// withoutKeys has the rows for which it has said that there is no such list.
		withoutKeys []*Row
	)
	group.SetLimit(a.Concurrency)
	a.Progress(0, len(wallets))
	for _, rowsOfWallet := range wallets {
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			seen, err := a.readWallet(ctx, rowsOfWallet[0].wallet)
			for _, row := range rowsOfWallet {
				a.fill(row, seen, err)
			}

			mu.Lock()
			defer mu.Unlock()
			listsKeys = listsKeys || seen.listsKeys
			if err == nil && seen.lacksKeys {
				withoutKeys = append(withoutKeys, rowsOfWallet...)
			}
			done++
			a.Progress(done, len(wallets))
			return nil
		})
	}
	_ = group.Wait() // The errors are in the rows.

	// A Grid has delegated keys or does not. If it has them, a 404 came from something else, such as a proxy.
	if listsKeys {
		for _, row := range withoutKeys {
			row.forget(errors.New("Grid did not list the account's delegated keys"))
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

// A wallet is what Grid lists under any of a customer's accounts, with each signer once.
type wallet struct {
	credentials []grid.Credential
	sessions    []grid.Session
	keys        []grid.DelegatedKey
	// listsKeys and lacksKeys report whether Grid had a list of delegated keys for some account, and had none for some.
	listsKeys bool
	lacksKeys bool
}

// readWallet takes one request for each account or, to look for what is new, three.
func (a Audit) readWallet(ctx context.Context, accountIDs []string) (wallet, error) {
	var w wallet
	for _, id := range accountIDs {
		credentials, err := a.Client.Credentials(ctx, id)
		if err != nil {
			return w, err
		}
		w.credentials = addNew(w.credentials, credentials, func(c grid.Credential) string { return c.ID })
		if a.Since == nil {
			continue
		}

		sessions, err := a.Client.Sessions(ctx, id)
		if err != nil {
			return w, err
		}
		w.sessions = addNew(w.sessions, sessions, func(s grid.Session) string { return s.ID })

		keys, err := a.Client.DelegatedKeys(ctx, id)
		if errors.Is(err, grid.ErrUnsupported) {
			w.lacksKeys = true
			continue
		}
		if err != nil {
			return w, err
		}
		w.listsKeys = true
		w.keys = addNew(w.keys, keys, func(k grid.DelegatedKey) string { return k.ID })
	}
	return w, nil
}

// addNew appends those of listed whose ids are not in all yet.
func addNew[T any](all, listed []T, id func(T) string) []T {
	for _, item := range listed {
		if !slices.ContainsFunc(all, func(other T) bool { return id(other) == id(item) }) {
			all = append(all, item)
		}
	}
	return all
}

// fill puts what was seen of a wallet into one of its rows, or else the error of reading it.
func (a Audit) fill(row *Row, seen wallet, err error) {
	if err == nil && len(seen.credentials) == 0 {
		err = row.unlisted // The lists of an account that does not exist are empty too.
	}
	if err != nil {
		row.setError(err)
		return
	}

	row.Line = 0 // The row has named an account after all.
	for _, c := range seen.credentials {
		if c.Owners() {
			row.Types = append(row.Types, c.Type)
		}
	}
	row.NoBackup = new(len(row.Types) == 1)
	row.NoWallet = len(seen.credentials) == 0 && !row.waiting
	row.Admins = len(resolve.Admins(seen.credentials))
	if a.Since != nil {
		row.Recent = a.recent(seen)
	}
}

// forget notes that the account was not read in full after all, and takes back what the row says of it.
func (r *Row) forget(err error) {
	if r.Err == nil {
		r.setError(err)
		r.NoBackup = nil
		r.NoWallet = false
		r.Recent = nil
	}
}

// recent returns the signers that are new. One that has no time of creation counts, since nothing shows that it is old.
func (a Audit) recent(seen wallet) []signers.Signer {
	snapshot := signers.Snapshot{At: a.Client.Now(), Credentials: seen.credentials, Active: seen.sessions, Keys: seen.keys}
	recent := []signers.Signer{} // [] in JSON
	for _, signer := range snapshot.Signers() {
		if signer.Since.IsZero() || !signer.Since.Before(*a.Since) {
			recent = append(recent, signer)
		}
	}
	return recent
}

// lockdowns returns when each account of this Grid was last locked down, if that was in the time.
func (a Audit) lockdowns() map[string]time.Time {
	times := map[string]time.Time{}
	for _, e := range a.History {
		counts := e.IsLockdown() && e.BaseURL == a.Client.BaseURL() && !e.Time.Before(*a.Since)
		if counts && e.Time.After(times[e.AccountID]) {
			times[e.AccountID] = e.Time
		}
	}
	return times
}

// latest returns the latest of the times of some accounts. A lockdown of one account covers its whole wallet.
func latest(times map[string]time.Time, accountIDs []string) time.Time {
	var last time.Time
	for _, id := range accountIDs {
		if times[id].After(last) {
			last = times[id]
		}
	}
	return last
}
