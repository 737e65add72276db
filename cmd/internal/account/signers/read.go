package signers

import (
	"context"
	"errors"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// Read looks at every account of a's wallet. It does without the customer, with a
// warning, but not without any list: a signer that is not shown would be taken for absent.
func Read(ctx context.Context, u *ui.UI, a *account.Account) (Snapshot, error) {
	accounts, err := a.Wallet(ctx)
	if err != nil {
		return Snapshot{}, err
	}
	s, err := ReadKnown(ctx, u, a)
	s.Accounts = accounts
	return s, err
}

// ReadKnown is [Read] for only those accounts of the wallet that a knows of already.
func ReadKnown(ctx context.Context, u *ui.UI, a *account.Account) (Snapshot, error) {
	s, err := readLists(ctx, a)
	if err != nil {
		return Snapshot{}, err
	}
	s.Customer, err = a.Customer(ctx)
	if ctx.Err() != nil {
		return Snapshot{}, ctx.Err()
	}
	if err != nil {
		u.Warn("the customer could not be read: " + err.Error())
	}
	s.At = a.Client.Now().UTC().Truncate(time.Second)
	return s, nil
}

func readLists(ctx context.Context, a *account.Account) (Snapshot, error) {
	credentials, err := a.Credentials(ctx)
	if err != nil {
		return Snapshot{}, err
	}
	active, held, err := a.Sessions(ctx)
	if err != nil {
		return Snapshot{}, err
	}
	s := Snapshot{Credentials: credentials, Active: active, Held: held}

	keys, err := a.DelegatedKeys(ctx)
	if errors.Is(err, grid.ErrUnsupported) {
		return s, nil
	}
	if err != nil {
		return Snapshot{}, err
	}
	s.Keys = append([]grid.DelegatedKey{}, keys...)
	return s, nil
}
