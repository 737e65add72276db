// Package credentials is "gridauth credentials".
package credentials

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("credentials credential", "List, add, rename and revoke the ways to log in",
		newList(f),
		newAdd(f),
		newRename(f),
		newRevoke(f),
	)
}
