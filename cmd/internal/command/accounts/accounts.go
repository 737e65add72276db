// Package accounts is "gridauth accounts".
package accounts

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("accounts account", "Find, show, choose, create and audit Global Accounts",
		newList(f),
		newShow(f),
		newUse(f),
		newCreate(f),
		newProvision(f),
		newAudit(f),
		newIndex(f),
	)
}
