package routes

import (
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// AddCurrency adds a currency to the platform. Every wallet gets an account in it, which is waiting.
func AddCurrency(state *store.State, text string) error {
	if code := model.CurrencyCode(text); state.December() && slices.Contains(state.Currencies(), code) {
		return fmt.Errorf("the platform already has %s", code)
	}
	code, err := state.AddCurrency(text)
	if err != nil {
		return err
	}
	now := time.Now().Add(state.ClockOffset).UTC().Truncate(time.Second)
	for position := range state.Scan(store.FullSpan(), nil) {
		account := state.Account(state.At(position).ID)
		if account != nil { // It is nil if the database is damaged.
			account.MakeWait(account.OpenCurrency(code, now))
		}
	}
	return nil
}

func (x *exchange) addCurrency() *reply {
	type request struct {
		Code string `json:"code"`
	}
	body, refusal := parseBody[request](x)
	if refusal != nil {
		return refusal
	}
	if err := AddCurrency(x.State, body.Code); err != nil {
		return invalid(err.Error())
	}
	return x.listCurrencies()
}

func (x *exchange) listCurrencies() *reply {
	var currencies []currency
	for _, code := range x.Currencies() {
		currencies = append(currencies, stablecoin(code))
	}
	return respondList(currencies)
}

// listedUnder reports whether a signer that was made on one of a wallet's accounts is in the list of another.
func (x *exchange) listedUnder(madeOn, accountID string) bool {
	return !x.ListPerAccount || madeOn == accountID
}
