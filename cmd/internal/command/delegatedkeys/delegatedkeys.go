// Package delegatedkeys is "gridauth delegated-keys".
package delegatedkeys

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/pkg/grid"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("delegated-keys delegated-key", "List and revoke the keys of cards and agents",
		newList(f),
		newRevoke(f),
	)
}

// open returns the account with its keys.
func open(ctx context.Context, openAccount command.OpenAccount) (*account.Account, []grid.DelegatedKey, error) {
	a, err := openAccount(ctx)
	if err != nil {
		return nil, nil, err
	}
	keys, err := a.DelegatedKeys(ctx)
	if err != nil {
		return nil, nil, err
	}
	if len(keys) == 0 {
		// Grid lists no keys for an unknown account either, so check that this one exists.
		if _, err := a.Credentials(ctx); err != nil {
			return nil, nil, err
		}
	}
	return a, keys, nil
}
