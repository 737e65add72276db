package seed

import (
	"errors"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

// newPlatform returns the platform of an origin and its seed file. It has every currency that either names.
func newPlatform(origin model.Origin, seed *contents) (*model.Platform, error) {
	platform := &model.Platform{Settings: origin.Settings, Challenges: map[string]*model.Challenge{}}
	for _, code := range slices.Concat(origin.Currencies, origin.WaitingCurrencies) {
		if _, err := platform.AddCurrency(code); err != nil {
			return nil, err
		}
	}
	if waitsAtStart(origin, model.USDB) {
		return nil, errors.New("USDB cannot be waiting, since every wallet is made with it")
	}
	for _, account := range seed.accounts {
		for _, e := range account.currencies {
			if _, err := platform.AddCurrency(e.text("code")); err != nil {
				return nil, errorAtLine(e.lineOf("code"), "%v", err)
			}
		}
	}

	for _, e := range seed.documents {
		var problems model.FieldErrors
		if e.boolean("listPerAccount", false, &problems) {
			platform.ListPerAccount = true
		}
		if e.boolean("stampPerAccount", false, &problems) {
			platform.StampPerAccount = true
		}
		if problems != nil {
			return nil, e.firstError(problems)
		}
	}
	if (platform.ListPerAccount || platform.StampPerAccount) && !platform.December() {
		return nil, errors.New("listing or stamping per account needs protocol " + string(model.December2026))
	}
	return platform, nil
}

// waitsAtStart reports whether the origin has a currency waiting in every wallet that does not say otherwise.
func waitsAtStart(origin model.Origin, code string) bool {
	return slices.ContainsFunc(origin.WaitingCurrencies, func(waiting string) bool {
		return model.CurrencyCode(waiting) == code
	})
}

// openCurrencies gives a new customer an account in each of the platform's other currencies.
func (b builder) openCurrencies(account *model.Account) {
	for _, code := range b.platform.OtherCurrencies {
		account.OpenCurrency(code, account.CreatedAt)
	}
}

// fillCurrencies sets the balances of a wallet's accounts, and which are waiting.
// It comes last, since the wallet's delegated keys are older than a waiting currency.
func (b builder) fillCurrencies(account *model.Account, entries []entry) error {
	described := map[string]bool{}
	for _, e := range entries {
		code := e.constant("code")
		if code == model.USDB {
			return errorAtLine(e.lineOf("code"), "USDB is not listed in currencies: its balance is the account's own")
		}
		if account.AccountIn(code) == nil {
			return errorAtLine(e.lineOf("code"), "the platform has no %s: add it with POST /_emulator/currencies", code)
		}
		if described[code] {
			return errorAtLine(e.lineOf("code"), "the account already has %s", code)
		}
		described[code] = true

		var problems model.FieldErrors
		balance := e.balance(code, &problems)
		blocked := e.blocked(&problems)
		waiting := e.boolean("waiting", waitsAtStart(b.origin, code), &problems)
		problems.Require(!waiting || balance == 0, "balance", "must be 0 while the currency is waiting")
		if e.text("waiting") != "" && waiting {
			problems.Require(account.HasWallet(), "waiting", "needs a wallet: give the account an email or a credential")
		}
		if problems != nil {
			return e.firstError(problems)
		}
		opened := account.AccountIn(code)
		opened.Balance = balance
		opened.Blocked = blocked
		if waiting {
			account.MakeWait(opened)
		}
	}
	for _, other := range account.OtherAccounts {
		if !described[other.Code()] && waitsAtStart(b.origin, other.Code()) {
			account.MakeWait(other)
		}
	}
	return nil
}

// madeOn returns the id of the account that a credential or a delegated key was made on.
func (b builder) madeOn(e entry, account *model.Account, problems *model.FieldErrors) string {
	if e.text("currency") == "" {
		return account.ID
	}
	named := account.AccountIn(e.constant("currency"))
	if named == nil {
		problems.Add("currency", "must be one of the platform's: "+strings.Join(b.platform.Currencies(), ", "))
		return account.ID
	}
	return named.ID
}
