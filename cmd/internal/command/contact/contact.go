// Package contact is "gridauth contact".
package contact

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("contact", "Change where a customer's codes go", newSet(f))
}
