package connection

import (
	"cmp"
	"context"
	"time"

	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
)

// glanceTimeout bounds the search for a customer who is only to be shown. On a
// large platform it can take long, as no route gets an account by its id.
const glanceTimeout = 3 * time.Second

// Destination says where the codes of an OTP credential go. A nickname is no
// evidence of that, so if the customer cannot be read it names no address.
func (a *Account) Destination(ctx context.Context, c grid.Credential) string {
	var address string
	if c.AdminReference == "" {
		ctx, cancel := context.WithTimeout(ctx, glanceTimeout)
		defer cancel()
		customer, _ := a.Customer(ctx)
		address = view.Address(customer, c.Type)
	}
	return cmp.Or(address, "the address of "+view.Credential(c))
}
