// Package otp is "gridauth otp".
package otp

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/pkg/grid"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("otp", "Log in by one-time code, in two steps", newSend(f), newVerify(f))
}

// byCode returns a filter for the credentials that log in with a code, by email or SMS.
func byCode() resolve.Filter { return resolve.OfType(grid.EmailOTP) }
