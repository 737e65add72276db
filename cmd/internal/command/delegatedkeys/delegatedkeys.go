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

// readKeys returns the account's keys.
func readKeys(ctx context.Context, a *account.Account) ([]grid.DelegatedKey, error) {
	keys, err := a.DelegatedKeys(ctx)
	if err == nil && len(keys) == 0 {
		// Grid lists no keys for an unknown account either, so check that this one exists.
		_, err = a.Credentials(ctx)
	}
	return keys, err
}
