package env

import (
	"context"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/grid"
)

// Open returns an account that was found some other way than by a flag. Hints name it by its id.
func (g *Grid) Open(found grid.Account) *account.Account {
	return g.open(found, nil, []string{"--" + config.KeyAccount, found.ID})
}

// OpenWallet returns the first account of a wallet, given all of them. If there are others, hints name the
// customer: with --account, a command could miss a signer that Grid lists only under one of them.
func (g *Grid) OpenWallet(wallet []grid.Account) *account.Account {
	first := wallet[0]
	// --customer would choose another account, if this one was named by its own id.
	if len(wallet) == 1 || customers.StandsFor(wallet).ID != first.ID {
		return g.open(first, wallet, []string{"--" + config.KeyAccount, first.ID})
	}
	return g.open(first, wallet, []string{"--" + KeyCustomer, first.CustomerID})
}

// A finder returns the accounts of one customer.
type finder func(customers.Directory, context.Context, string) ([]grid.Account, error)

// ofCustomer returns the account that --customer names.
func (g *Grid) ofCustomer(ctx context.Context, ref string, find finder) (*account.Account, error) {
	wallet, err := find(g.Directory(), ctx, ref)
	if err != nil {
		return nil, err
	}
	// Hints give an id: a search is slow to repeat, an address can change, and a platform id may be any text.
	_, wasSearched := query.Whole(ref)
	switch first := wallet[0]; {
	case resolve.IsID(first.ID, ref) && wasSearched:
		return g.open(first, wallet, []string{"--" + config.KeyAccount, first.ID}), nil
	case resolve.IsID(first.ID, ref):
		return g.open(first, wallet, []string{"--" + KeyCustomer, first.ID}), nil
	case wasSearched:
		return g.OpenWallet(wallet), nil
	default:
		return g.open(first, wallet, []string{"--" + KeyCustomer, first.CustomerID}), nil
	}
}

// ofSavedDefault returns the account, or the customer's wallet, that "accounts use" saved.
func (g *Grid) ofSavedDefault(ctx context.Context) (*account.Account, error) {
	saved := g.Settings
	a := g.Open(grid.Account{ID: saved.Account})
	if saved.Customer != "" {
		wallet, err := g.Directory().SavedWallet(ctx, saved.Customer, saved.Account)
		if err != nil {
			return nil, err
		}
		a = g.OpenWallet(wallet)
	}
	a.MustConfirm = !saved.Sandbox

	// Hints need not name the default, unless they could not be confirmed or might miss a currency.
	inScript := a.MustConfirm && !g.ui.Interactive()
	if !inScript && len(a.WalletAccountIDs) <= 1 {
		a.Scope.Account = nil
	}
	return a, nil
}

// Pick asks for an account.
func (g *Grid) Pick(ctx context.Context) (*account.Account, error) {
	found, err := g.Directory().Pick(ctx)
	if err != nil {
		return nil, err
	}
	a := g.Open(found)
	if found.CustomerID == "" {
		return a, nil
	}

	// The picker shows a customer once, so the command is about their whole wallet.
	all, err := a.Wallet(ctx)
	if err != nil {
		return nil, err
	}
	return g.OpenWallet(customers.StartingWith(found, all)), nil
}

// open returns an account. wallet has all of its customer's accounts, or is nil if
// they are not known. Hints name the account with the flags in named.
func (g *Grid) open(found grid.Account, wallet []grid.Account, named []string) *account.Account {
	c := g.accountConfig(named)
	for _, each := range wallet {
		c.WalletAccountIDs = append(c.WalletAccountIDs, each.ID)
	}
	return account.Open(found, c)
}

// OpenAlone returns an account that does not look for the rest of its wallet. It
// is for a command that goes through every account anyway.
func (g *Grid) OpenAlone(id string) *account.Account {
	c := g.accountConfig([]string{"--" + config.KeyAccount, id})
	c.WalletAccountIDs = []string{id}
	return account.Open(grid.Account{ID: id}, c)
}

func (g *Grid) accountConfig(named []string) account.Config {
	return account.Config{
		UI:              g.ui,
		Settings:        g.Settings,
		Client:          g.Client,
		Directory:       g.Directory(),
		Keys:            g.Keys,
		Passkeys:        g.Passkeys(),
		Wallets:         g.Wallets(),
		Scope:           cmdline.Scope{Environment: g.Scope.Environment, Account: named, Local: g.Scope.Local},
		Reason:          g.flags.reason(),
		Timeout:         g.flags.Timeout,
		AllowActivities: g.flags.AllowActivities,
		SharedLedger:    g.ledger,
		Notify:          g.notify,
	}
}
