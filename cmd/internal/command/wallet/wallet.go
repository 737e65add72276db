// Package wallet is "gridauth wallet".
package wallet

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("wallet", "Export the wallet, or set its privacy", newExport(f), newPrivacy(f))
}
