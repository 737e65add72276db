// Package contact is "gridauth contact".
package contact

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/term/ui"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("contact", "Change where a customer's codes go", newSet(f), newVerify(f))
}

// options are those of both commands.
type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path

	Code         credtype.Code
	KeepSessions bool
}

func (o *options) addFlags(cmd *cobra.Command) {
	o.Code.AddFlag(cmd.Flags())
	cmd.Flags().BoolVar(&o.KeepSessions, "keep-sessions", false,
		"do not end the sessions that came through the old address")
}

func newOptions(f *command.Factory) options {
	return options{UI: f.UI, Account: f.Env.AccountToChange, Path: f.Path()}
}
