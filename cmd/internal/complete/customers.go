package complete

import (
	"context"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/directory"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
)

const maxChoices = 300

// Accounts looks up Global Accounts.
func Accounts(ctx context.Context, conn *connection.Connection) (choices []ask.Choice) {
	g, err := conn.Grid(ctx)
	if err != nil {
		return nil
	}
	accounts, _ := directory.Collect(g.Client.Accounts(ctx, ""), maxChoices)
	views, _ := g.Directory().WithOwners(ctx, accounts)
	for _, v := range views {
		choices = append(choices, ask.Option(v.Object.ID, view.AccountLabel(v)))
	}
	return choices
}

// Customers looks up customers, by Grid's id and by the platform's.
func Customers(ctx context.Context, conn *connection.Connection) (choices []ask.Choice) {
	g, err := conn.Grid(ctx)
	if err != nil {
		return nil
	}
	customers, _ := directory.Collect(g.Client.Customers(ctx, ""), maxChoices)
	for _, c := range customers {
		about := view.AccountLabel(view.Owned(grid.Account{}, c))
		choices = append(choices, ask.Option(c.ID, about), ask.Option(c.PlatformCustomerID, about))
	}
	return choices
}
