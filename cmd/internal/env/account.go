package env

import (
	"context"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/pkg/grid"
)

// Open returns an account that was found some other way than by a flag. Hints name it by its id.
func (g *Grid) Open(found grid.Account) *account.Account {
	return g.open(found, []string{"--" + config.KeyAccount, found.ID})
}

// A finder returns the one account of a customer.
type finder func(customers.Directory, context.Context, string) (grid.Account, error)

// ofCustomer returns the account that --customer names.
func (g *Grid) ofCustomer(ctx context.Context, ref string, find finder) (*account.Account, error) {
	found, err := find(g.Directory(), ctx, ref)
	if err != nil {
		return nil, err
	}
	if _, isAddress := query.Whole(ref); isAddress {
		// Hints name the account by its id: a search is slow to repeat, and an address can change.
		return g.Open(found), nil
	}
	return g.open(found, []string{"--" + KeyCustomer, ref}), nil
}

// Pick asks for an account.
func (g *Grid) Pick(ctx context.Context) (*account.Account, error) {
	found, err := g.Directory().Pick(ctx)
	if err != nil {
		return nil, err
	}
	return g.Open(found), nil
}

// open returns an account. Hints name it with the flags in named.
func (g *Grid) open(found grid.Account, named []string) *account.Account {
	return account.Open(found, account.Config{
		UI:              g.ui,
		Settings:        g.Settings,
		Client:          g.Client,
		Directory:       g.Directory(),
		Keys:            g.Keys,
		Passkeys:        g.Passkeys(),
		Wallets:         g.Wallets(),
		Scope:           cmdline.Scope{Environment: g.Scope.Environment, Account: named},
		Reason:          g.flags.reason(),
		Timeout:         g.flags.Timeout,
		AllowActivities: g.flags.AllowActivities,
	})
}
