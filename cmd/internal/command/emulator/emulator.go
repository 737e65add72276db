// Package emulator is "gridauth emulator".
package emulator

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("emulator", "Run a local Grid", newServe(f), newReset(f))
}
