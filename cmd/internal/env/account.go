package env

import (
	"context"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/pkg/grid"
)

// Open returns an account that was found some other way than by a flag. Hints name it by its id.
// Any further accounts are the rest of its wallet.
func (g *Grid) Open(wallet ...grid.Account) *account.Account {
	return g.open(wallet, []string{"--" + config.KeyAccount, wallet[0].ID})
}

// A finder returns the accounts of one customer.
type finder func(customers.Directory, context.Context, string) ([]grid.Account, error)

// ofCustomer returns the account that --customer names.
func (g *Grid) ofCustomer(ctx context.Context, ref string, find finder) (*account.Account, error) {
	found, err := find(g.Directory(), ctx, ref)
	if err != nil {
		return nil, err
	}
	if _, wasSearched := query.Whole(ref); !wasSearched {
		return g.open(found, []string{"--" + KeyCustomer, ref}), nil
	}
	// Hints give an id: a search is slow to repeat, and an address can change.
	if resolve.IsID(found[0].ID, ref) {
		return g.Open(found...), nil
	}
	return g.openWallet(found), nil
}

// openWallet returns the account that stands for a wallet, which is the first. If there are others, hints
// name the customer. With --account, a command could miss a signer that Grid lists only under one of them.
func (g *Grid) openWallet(wallet []grid.Account) *account.Account {
	if len(wallet) == 1 {
		return g.Open(wallet...)
	}
	return g.open(wallet, []string{"--" + KeyCustomer, wallet[0].CustomerID})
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
	if err != nil || len(all) == 1 {
		return a, err
	}
	others := resolve.Where(all, func(other grid.Account) bool { return other.ID != found.ID })
	wallet := append([]grid.Account{found}, others...)
	if customers.StandsFor(all).ID != found.ID {
		return g.Open(wallet...), nil // the search was for this account's own id
	}
	return g.openWallet(wallet), nil
}

// open returns the first account of a wallet. Hints name it with the flags in named.
func (g *Grid) open(wallet []grid.Account, named []string) *account.Account {
	c := g.accountConfig(named)
	if len(wallet) > 1 {
		for _, found := range wallet {
			c.WalletAccountIDs = append(c.WalletAccountIDs, found.ID)
		}
	}
	return account.Open(wallet[0], c)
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
	}
}
