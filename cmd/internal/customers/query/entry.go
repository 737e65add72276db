// Package query says which customers a piece of text means. It does no I/O, so
// the same rules serve Grid's replies and the local index.
package query

import (
	"strings"

	"gridauth/pkg/grid"
)

// An Entry is what is searched of one customer.
type Entry struct {
	ID, PlatformID, Email, Phone     string
	FullName, LegalName, TradingName string
	// Accounts has the ids of the customer's Global Accounts, with spaces between.
	Accounts string
	// Linked reports that Accounts has been looked up, which is a request of its own.
	Linked bool
}

// EntryOf returns a customer's entry, not linked.
func EntryOf(c grid.Customer) Entry {
	legal, trading := c.BusinessNames()
	return Entry{ID: c.ID, PlatformID: c.PlatformCustomerID, Email: c.Email, Phone: c.PhoneNumber, FullName: c.FullName, LegalName: legal, TradingName: trading}
}

// Link returns e with these accounts.
func (e Entry) Link(accountIDs ...string) Entry {
	e.Accounts, e.Linked = strings.Join(accountIDs, " "), true
	return e
}

// LinkedAs returns e with the accounts of other.
func (e Entry) LinkedAs(other Entry) Entry {
	e.Accounts, e.Linked = other.Accounts, other.Linked
	return e
}
