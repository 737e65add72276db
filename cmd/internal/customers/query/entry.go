package query

import (
	"strings"

	"gridauth/pkg/grid"
)

// An Entry is the fields of one customer that can be searched.
type Entry struct {
	// ID is Grid's id of the customer, and PlatformID is the platform's.
	ID         string
	PlatformID string

	Email string
	Phone string

	// FullName is a person's name. LegalName and TradingName are a business's.
	FullName    string
	LegalName   string
	TradingName string

	// Accounts has the ids of the customer's Global Accounts, with spaces between them.
	Accounts string
	// AccountsKnown reports whether Accounts has been fetched, which takes a request of its own.
	AccountsKnown bool
}

// EntryOf returns a customer's entry, without the accounts.
func EntryOf(customer grid.Customer) Entry {
	legalName, tradingName := customer.BusinessNames()
	return Entry{
		ID:          customer.ID,
		PlatformID:  customer.PlatformCustomerID,
		Email:       customer.Email,
		Phone:       customer.PhoneNumber,
		FullName:    customer.FullName,
		LegalName:   legalName,
		TradingName: tradingName,
	}
}

// WithAccounts returns e with the ids of its accounts.
func (e Entry) WithAccounts(ids ...string) Entry {
	e.Accounts = strings.Join(ids, " ")
	e.AccountsKnown = true
	return e
}

// WithAccountsOf returns e with the accounts of other, whether or not those are known.
func (e Entry) WithAccountsOf(other Entry) Entry {
	e.Accounts = other.Accounts
	e.AccountsKnown = other.AccountsKnown
	return e
}
