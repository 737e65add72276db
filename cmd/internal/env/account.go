package env

import (
	"context"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// An Account is one Global Account, with the Grid that it is on.
type Account struct {
	*auth.Account
	*Grid
	// Scope names this account too, even if it was picked from a list.
	Scope cmdline.Scope
	// Reason goes into the history with each action.
	Reason string

	// owner is the account's customer, once that has been looked for. It has no id if it was not found.
	owner *grid.Customer
}

// Open returns an account that was found some other way than by a flag. Hints name it by its id.
func (g *Grid) Open(found grid.Account) *Account {
	return g.open(found, []string{"--" + config.KeyAccount, found.ID})
}

// OfCustomer returns the one account of a customer, as --customer names one.
func (g *Grid) OfCustomer(ctx context.Context, ref string) (*Account, error) {
	found, err := g.Directory().AccountOfCustomer(ctx, ref)
	if err != nil {
		return nil, err
	}
	if _, searched := query.Whole(ref); searched { // which is slow to repeat, and an address can change
		return g.Open(found), nil
	}
	return g.open(found, []string{"--" + KeyCustomer, ref}), nil
}

// Pick asks for an account.
func (g *Grid) Pick(ctx context.Context) (*Account, error) {
	found, err := g.Directory().Pick(ctx)
	if err != nil {
		return nil, err
	}
	return g.Open(found), nil
}

// open returns an account, which the flags in named lead to.
func (g *Grid) open(found grid.Account, named []string) *Account {
	a := &Account{Grid: g, Reason: g.flags.reason(), Scope: cmdline.Scope{Environment: g.Scope.Environment, Account: named}}
	c := auth.Config{
		Client: g.Client, AccountID: found.ID, CustomerID: found.CustomerID, Keys: g.Keys, Dir: g.Settings.Dirs.Sessions(),
		Sandbox: g.Settings.Sandbox, KeyMode: g.Settings.KeyMode, Passkeys: g.Passkeys(), Wallets: g.Wallets(),
		Record: a.record, Notify: g.ui.Warn, AllowActivities: g.flags.AllowActivities,
	}
	if g.ui.Interactive() {
		c.ConfirmUnknown = a.confirmUnknown
	}
	a.Account = auth.New(c)
	return a
}
