package signers

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// Read looks at every account of a's wallet. It does without the customer, with a
// warning, but not without any list: a signer that is not shown would be taken for absent.
func Read(ctx context.Context, u *ui.UI, a *account.Account) (Snapshot, error) {
	s, walletErr, err := read(ctx, u, a)
	return s, cmp.Or(walletErr, err)
}

// ReadKnown is [Read], except that if the wallet's accounts cannot be listed it warns, and covers those that a knows of.
func ReadKnown(ctx context.Context, u *ui.UI, a *account.Account) (Snapshot, error) {
	s, walletErr, err := read(ctx, u, a)
	if err == nil && walletErr != nil {
		u.Warn("the wallet's other accounts could not be listed: " + walletErr.Error())
	}
	return s, err
}

// read reads the wallet's accounts, its customer and its lists side by side.
func read(ctx context.Context, u *ui.UI, a *account.Account) (s Snapshot, walletErr, err error) {
	defer u.Busy("Reading the wallet")()
	var (
		reading     sync.WaitGroup
		customerErr error
	)
	if a.CustomerID() == "" {
		s.Accounts, walletErr = a.Wallet(ctx) // which finds the customer too
	}
	customerID, accountID := a.CustomerID(), a.ID()
	if s.Accounts == nil && walletErr == nil {
		reading.Go(func() { s.Accounts, walletErr = auth.ReadWallet(ctx, a.Client, customerID, accountID) })
	}
	if customerID == "" {
		customerErr = errors.New("Grid has not named one for the account")
	} else {
		reading.Go(func() { s.Customer, customerErr = a.Client.Customer(ctx, customerID) })
	}
	covered := a.Covered()
	lists := auth.ReadLists(ctx, a.Client, covered)
	reading.Wait()

	if walletErr == nil {
		walletErr = a.Cover(s.Accounts)
	}
	if !slices.Equal(a.Covered(), covered) {
		lists = auth.ReadLists(ctx, a.Client, a.Covered())
	}
	lists, s.Held = a.See(ctx, lists)
	if err := cmp.Or(ctx.Err(), s.take(lists)); err != nil {
		return Snapshot{}, nil, err
	}
	if walletErr != nil && (len(s.Credentials) == 0 || errors.Is(walletErr, auth.ErrUnknownAccount)) {
		return Snapshot{}, nil, walletErr // an unknown account has empty lists too
	}

	a.SetCustomer(s.Customer)
	if customerErr != nil {
		u.Warn("the customer could not be read: " + customerErr.Error())
	}
	s.At = a.Client.Now().UTC().Truncate(time.Second)
	return s, walletErr, nil
}

// take puts the lists in the snapshot, unless one could not be read.
func (s *Snapshot) take(lists auth.Lists) error {
	s.Credentials = lists.Credentials
	s.Active = lists.Sessions
	s.Keys = lists.Keys
	if errors.Is(lists.KeysErr, grid.ErrUnsupported) {
		lists.KeysErr = nil
	}
	return cmp.Or(lists.CredentialsErr, lists.SessionsErr, lists.KeysErr)
}
