package account

import (
	"cmp"
	"context"
	"time"

	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// mentionTimeout bounds the search for a customer who is only to be mentioned. On
// a large platform it can take long, as no route gets an account by its id.
const mentionTimeout = 3 * time.Second

// Customer reads the account's customer, and remembers it for what is shown later.
func (a *Account) Customer(ctx context.Context) (grid.Customer, error) {
	defer a.UI.Busy("Looking up the customer")()
	customer, err := a.findCustomer(ctx)
	a.owner = &customer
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

// Wallet is [auth.Account.Wallet], except that the index, if there is one, saves a search for the customer.
// Call it before any change, since it may open the account afresh.
func (a *Account) Wallet(ctx context.Context) ([]grid.Account, error) {
	defer a.UI.Busy("Looking up the wallet")()
	if a.CustomerID() == "" && a.Directory.Index.Exists() {
		found, err := a.Directory.Account(ctx, a.ID())
		if err != nil {
			return nil, err
		}
		if found.Object.CustomerID != "" {
			a.openFlows(found.Object)
		}
	}
	return a.Account.Wallet(ctx)
}

// customerWithin returns the customer, or an empty one if that cannot be had within limit.
func (a *Account) customerWithin(ctx context.Context, limit time.Duration) grid.Customer {
	if a.owner == nil {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		_, _ = a.Customer(ctx) // if this fails, the caller shows an id or nothing
	}
	return *a.owner
}

// Owner names the customer, for a confirmation or a page.
func (a *Account) Owner(ctx context.Context) string {
	customer := a.customerWithin(ctx, a.Timeout)
	return cmp.Or(view.Customer(customer), a.CustomerID(), "not found; --customer would name one")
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
		address = view.Address(a.customerWithin(ctx, mentionTimeout), c.Type)
	}
	return cmp.Or(address, "the address of "+view.Credential(c))
}
