package account

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// These bound the search for a customer who is only to be mentioned. No route
// gets an account by its id, so on a large platform it could read a great many.
const (
	mentionTimeout  = 3 * time.Second
	mentionAccounts = 300
)

// Customer reads the account's customer, and remembers it for what is shown later.
func (a *Account) Customer(ctx context.Context) (grid.Customer, error) {
	defer a.UI.Busy("Looking up the customer")()
	customer, err := a.findCustomer(ctx)
	a.owner = &customer
	return customer, err
}

// SetCustomer remembers a customer who has just been read. If that has failed, c has no id, and nothing changes.
func (a *Account) SetCustomer(c grid.Customer) {
	if c.ID != "" {
		a.owner = &c
	}
}

// mention returns the customer, if that takes little. It tries once.
func (a *Account) mention(ctx context.Context) (grid.Customer, error) {
	if a.owner != nil && a.owner.ID != "" {
		return *a.owner, nil
	}
	if a.unmentioned != nil {
		return grid.Customer{}, a.unmentioned
	}
	ctx, cancel := context.WithTimeout(ctx, mentionTimeout)
	defer cancel()
	if a.CustomerID() == "" && !a.Directory.Index.Exists() {
		a.unmentioned = a.LookupAmong(ctx, mentionAccounts)
	}
	if errors.Is(a.unmentioned, auth.ErrTooManyAccounts) {
		a.unmentioned = fmt.Errorf(`%w; give --customer, or run "accounts index" once`, a.unmentioned)
	}
	if a.unmentioned != nil {
		return grid.Customer{}, a.unmentioned
	}
	customer, err := a.Customer(ctx)
	a.unmentioned = err
	return customer, err
}

func (a *Account) findCustomer(ctx context.Context) (grid.Customer, error) {
	if a.CustomerID() != "" || !a.Directory.Index.Exists() {
		return a.Account.Customer(ctx)
	}
	found, err := a.Directory.Account(ctx, a.ID())
	if err != nil {
		return grid.Customer{}, err
	}
	return a.Client.Customer(ctx, found.Object.CustomerID)
}

// FindOwner learns the id of the account's customer. The index, if there is one, saves a search.
// Call it before any change, since it may open the account afresh.
func (a *Account) FindOwner(ctx context.Context) error {
	if err := a.findOwnerInIndex(ctx); err != nil || a.CustomerID() != "" {
		return err
	}
	_, err := a.Lookup(ctx)
	return err
}

// findOwnerInIndex does nothing if the customer is known, or if there is no index.
func (a *Account) findOwnerInIndex(ctx context.Context) error {
	if a.CustomerID() != "" || !a.Directory.Index.Exists() {
		return nil
	}
	found, err := a.Directory.Account(ctx, a.ID())
	if err == nil && found.Object.CustomerID != "" {
		a.openFlows(found.Object)
	}
	return err
}

// Wallet is [auth.Account.Wallet], helped by the index. Like [Account.FindOwner], it may open the account afresh.
func (a *Account) Wallet(ctx context.Context) ([]grid.Account, error) {
	defer a.UI.Busy("Looking up the wallet")()
	if err := a.findOwnerInIndex(ctx); err != nil {
		return nil, err
	}
	return a.Account.Wallet(ctx)
}

// CoverWallet makes the account's lists cover the whole wallet, since Grid may list a signer
// under only one of its accounts. It asks Grid only if those accounts are not known yet.
func (a *Account) CoverWallet(ctx context.Context) error {
	if a.WalletAccountIDs != nil {
		return nil
	}
	_, err := a.Wallet(ctx)
	return err
}

// HintAtWallet adds to the error for a name that this one account lacks, since Grid may list it under another.
// The name is not looked for there, or the rerun of a revoke could take a different signer of the same name.
func (a *Account) HintAtWallet(err error) error {
	e, isInput := errors.AsType[*input.Error](err)
	if isInput && errors.Is(err, resolve.ErrNoMatch) && len(a.WalletAccountIDs) == 0 {
		e.Hint += "\nto look in all of the wallet's currencies, name its owner with --customer"
	}
	return err
}

// Owner names the customer, for a confirmation or a page.
func (a *Account) Owner(ctx context.Context) string {
	if a.owner == nil {
		ctx, cancel := context.WithTimeout(ctx, a.Timeout)
		defer cancel()
		_, _ = a.Customer(ctx) // if this fails, an id is shown
	}
	return cmp.Or(view.Customer(*a.owner), a.CustomerID(), "not found; --customer would name one")
}

// Where returns the facts that every confirmation begins with.
func (a *Account) Where(ctx context.Context) []ui.Fact {
	return []ui.Fact{
		view.Environment(a.Settings),
		{Label: "Customer", Value: a.Owner(ctx)},
		{Label: "Account", Value: a.ID()},
	}
}

// Destination says where the codes of an OTP credential go. A nickname may look
// like an address and be wrong, so if the customer cannot be read it names no address.
func (a *Account) Destination(ctx context.Context, c grid.Credential) string {
	var address string
	if c.AdminReference == "" {
		customer, _ := a.mention(ctx)
		address = view.Address(customer, c.Type)
	}
	return cmp.Or(address, "the address of "+view.Credential(c))
}
