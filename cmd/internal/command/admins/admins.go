// Package admins is "gridauth admins".
package admins

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/auth"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("admins admin", "List, add and remove a business's administrators",
		newList(f),
		newAdd(f),
		newRemove(f),
	)
}

// references lists the account's administrators, for Tab.
func references(ctx context.Context, a *account.Account) (choices []ask.Choice) {
	all, _ := a.Credentials(ctx)
	for _, reference := range resolve.Admins(all) {
		first := auth.AdminCredentials(all, reference)[0]
		choices = append(choices, ask.Option(reference, first.Nickname))
	}
	return choices
}
