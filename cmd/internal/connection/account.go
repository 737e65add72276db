package connection

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/user"
	"time"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/history"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// An Account is one Global Account, with the Grid that it is on.
type Account struct {
	*auth.Account
	*Grid
	// Scope names this account too, even if it was picked from a list.
	Scope cmdline.Scope

	// owner is the account's customer, once that has been looked for. It has no id if it was not found.
	owner *grid.Customer
}

// Open returns an account that no flag names.
func (g *Grid) Open(found grid.Account) *Account {
	return g.open(found, []string{"--" + config.KeyAccount, found.ID})
}

// OfCustomer returns the one account of a customer, as --customer names one.
func (g *Grid) OfCustomer(ctx context.Context, ref string) (*Account, error) {
	found, err := g.Directory().AccountOfCustomer(ctx, ref)
	if err != nil {
		return nil, err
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
	a := &Account{Grid: g, Scope: cmdline.Scope{Environment: g.Scope.Environment, Account: named}}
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

func (a *Account) record(action auth.Action) error {
	action.Target = a.ui.Secrets.Text(action.Target)
	return history.Append(a.Settings.Dirs.History(), history.Entry{
		Time: a.Client.Now().UTC().Truncate(time.Second), User: osUser(),
		Environment: a.Settings.Environment(), BaseURL: a.Settings.BaseURL,
		Action: action, Reason: a.ui.Secrets.Text(a.flags.Reason),
	})
}

func osUser() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return cmp.Or(os.Getenv("USER"), fmt.Sprint("uid ", os.Getuid()))
}
