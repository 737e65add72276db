package view

import (
	"cmp"
	"strings"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

// An Owner is whose an account is, in the field names of Grid's customer.
type Owner struct {
	Email              string `json:"email"`
	FullName           string `json:"fullName,omitempty"`
	PlatformCustomerID string `json:"platformCustomerId"`
}

// An Account is a Global Account as it is printed.
type Account = ui.With[grid.Account, Owner]

// Owned is an account with its customer.
func Owned(account grid.Account, c grid.Customer) Account {
	return Account{Object: account, Extra: Owner{c.Email, c.FullName, c.PlatformCustomerID}}
}

// AccountLabel names an account by its customer.
func AccountLabel(v Account) string {
	return cmp.Or(strings.TrimSpace(v.Extra.FullName+" "+v.Extra.Email), v.Extra.PlatformCustomerID, v.Object.CustomerID)
}
