package model

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
)

// USDB is the currency that every platform has.
const USDB = "USDB"

// maxCurrencies is the most currencies that a platform has, with [USDB].
const maxCurrencies = 10

// A CurrencyAccount is a wallet's account in one currency. Grid calls it an internal account.
type CurrencyAccount struct {
	ID string `json:"id"`
	// Currency is empty for [USDB]. Read it through [CurrencyAccount.Code].
	Currency string `json:"currency,omitempty"`
	Private  bool   `json:"private"`
	// Balance is in millionths.
	Balance   int64     `json:"balance,omitempty"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
	// Blocked is FROZEN, CLOSED or FAILED if Grid has stopped the account's payments.
	Blocked string `json:"blocked,omitempty"`
	// Waiting is set until the customer signs to add the currency's network to the wallet.
	Waiting bool `json:"waiting,omitempty"`
	// OlderKeys are the ids of the delegated keys that were made before the
	// platform had the currency. They keep a waiting account from opening.
	OlderKeys []string `json:"olderKeys,omitempty"`
}

// Code returns the account's currency.
func (c *CurrencyAccount) Code() string {
	return cmp.Or(c.Currency, USDB)
}

// Add changes the balance.
func (c *CurrencyAccount) Add(amount int64, now time.Time) {
	c.Balance += amount
	c.UpdatedAt = now
}

// CurrencyAccounts returns all of the wallet's accounts, the one in [USDB] first.
func (a *Account) CurrencyAccounts() []*CurrencyAccount {
	return append([]*CurrencyAccount{&a.CurrencyAccount}, a.OtherAccounts...)
}

// AccountByID returns the wallet's account with this id, or nil.
func (a *Account) AccountByID(id string) *CurrencyAccount {
	return find(a.CurrencyAccounts(), func(c *CurrencyAccount) bool { return c.ID == id })
}

// AccountIn returns the wallet's account in a currency, or nil.
func (a *Account) AccountIn(code string) *CurrencyAccount {
	return find(a.CurrencyAccounts(), func(c *CurrencyAccount) bool { return c.Code() == code })
}

// SourceOf returns the account that a quote pays from.
func (a *Account) SourceOf(quote *Quote) *CurrencyAccount {
	return cmp.Or(a.AccountIn(quote.Currency), &a.CurrencyAccount)
}

// OpenCurrency gives the wallet an account in another currency. Its id is
// derived from the first account's, so it is the same after every reset.
func (a *Account) OpenCurrency(code string, now time.Time) *CurrencyAccount {
	opened := &CurrencyAccount{
		ID:        "InternalAccount:" + uuid.NewSHA1(uuid.NameSpaceOID, []byte(a.ID+code)).String(),
		Currency:  code,
		CreatedAt: now,
		UpdatedAt: now,
	}
	a.OtherAccounts = append(a.OtherAccounts, opened)
	return opened
}

// MakeWait makes an account wait for the customer's signature. It does nothing
// if there is no wallet yet, since a new wallet covers every currency.
func (a *Account) MakeWait(added *CurrencyAccount) {
	if !a.HasWallet() {
		return
	}
	added.Waiting = true
	for _, key := range a.DelegatedKeys {
		if key.Status != "REVOKED" {
			added.OlderKeys = append(added.OlderKeys, key.ID)
		}
	}
}

// Currencies returns all of the platform's currencies, [USDB] first. Every customer has an account in each.
func (p *Platform) Currencies() []string {
	return append([]string{USDB}, p.OtherCurrencies...)
}

var currencyCode = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[A-Z][A-Z0-9]{2,9}$`)
})

// AddCurrency adds a currency to the platform, unless it has it, and returns its code as Grid spells it.
// The caller opens the customers' accounts.
func (p *Platform) AddCurrency(text string) (string, error) {
	code := CurrencyCode(text)
	switch {
	case !p.December():
		return "", errors.New("several currencies need protocol " + string(December2026))
	case !currencyCode().MatchString(code):
		return "", fmt.Errorf("a currency is a letter and then 2 to 9 letters or digits, such as OUSD, not %q", text)
	case slices.Contains(p.Currencies(), code):
		return code, nil
	case len(p.Currencies()) >= maxCurrencies:
		return "", fmt.Errorf("a platform has at most %d currencies", maxCurrencies)
	}
	p.OtherCurrencies = append(p.OtherCurrencies, code)
	return code, nil
}

// CurrencyCode returns a currency that a person typed as Grid spells it.
func CurrencyCode(text string) string {
	return strings.ToUpper(strings.TrimSpace(text))
}
