// Package session is "gridauth session".
package session

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("session sessions", "List, refresh and revoke sessions",
		newList(f),
		newStatus(f),
		newRefresh(f),
		newRevoke(f),
	)
}
