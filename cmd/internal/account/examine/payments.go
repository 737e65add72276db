package examine

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// A Payment is money that has left a wallet, or may have: a transfer or a card's purchase.
type Payment struct {
	ID     string    `json:"id"`
	At     time.Time `json:"at,omitzero"`
	Status string    `json:"status"`
	// Amount is nil if Grid does not say.
	Amount *grid.Amount `json:"amount"`
	// To is an account's id, a UMA address or a merchant.
	To string `json:"to"`
}

// paymentsFrom returns those of a customer's transactions that a wallet's accounts paid. The
// customer may have other accounts. One that does not say who paid counts, since the wallet may have.
func paymentsFrom(accountIDs []string, transactions []grid.Transaction) []Payment {
	payments := []Payment{}
	for _, t := range transactions {
		mayBeOurs := t.PaidFrom() == "" && !t.FundedFromOutside()
		if mayBeOurs || slices.Contains(accountIDs, t.PaidFrom()) {
			payments = append(payments, Payment{ID: t.ID, At: t.CreatedAt, Status: t.Status, Amount: t.Paid(), To: t.PaidTo()})
		}
	}
	return payments
}

// Label describes a payment for people.
func (p Payment) Label() string {
	amount := "an amount that Grid does not give"
	if p.Amount != nil {
		amount = view.Amount(p.Amount.Amount, p.Amount.Currency)
	}
	when := ""
	if !p.At.IsZero() {
		when = p.At.Local().Format("2006-01-02 15:04") + ", "
	}
	return fmt.Sprintf("%s to %s (%s%s)", amount, cmp.Or(p.To, "someone unnamed"), when, p.Status)
}

// Totals returns the sum of payments in each currency.
func Totals(payments []Payment) []grid.Amount {
	var totals []grid.Amount
	for _, p := range payments {
		if p.Amount == nil {
			continue
		}
		i := slices.IndexFunc(totals, func(total grid.Amount) bool { return sameUnit(total.Currency, p.Amount.Currency) })
		if i < 0 {
			totals = append(totals, *p.Amount)
		} else {
			totals[i].Amount += p.Amount.Amount
		}
	}
	return totals
}

func sameUnit(a, b grid.Currency) bool {
	if a.Decimals == nil || b.Decimals == nil {
		return a.Code == b.Code && a.Decimals == b.Decimals
	}
	return a.Code == b.Code && *a.Decimals == *b.Decimals
}

// Balances returns what each of the wallet's accounts holds, where Grid says.
func (f Findings) Balances() []grid.Amount {
	balances := []grid.Amount{}
	for _, account := range f.Accounts {
		if balance := account.Balance(); balance != nil {
			balances = append(balances, *balance)
		}
	}
	return balances
}

// Sum writes amounts of several currencies for people.
func Sum(amounts []grid.Amount) string {
	var words []string
	for _, amount := range amounts {
		words = append(words, view.Amount(amount.Amount, amount.Currency))
	}
	return strings.Join(words, " + ")
}
