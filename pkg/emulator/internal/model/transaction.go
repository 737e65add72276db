package model

import (
	"errors"
	"strings"
	"time"
)

// A Transaction is a row of a customer's list of payments. Exactly one of Quote, Deposit and Purchase is set.
type Transaction struct {
	ID         string    `json:"id"`
	CustomerID string    `json:"customerId"`
	CreatedAt  time.Time `json:"createdAt"`
	// Serial orders the transactions that were created in the same second.
	Serial int `json:"serial,omitempty"`

	Quote    *Quote    `json:"quote,omitempty"`
	Deposit  *Deposit  `json:"deposit,omitempty"`
	Purchase *Purchase `json:"purchase,omitempty"`
}

// A Deposit is money that came in.
type Deposit struct {
	AccountID string `json:"accountId"`
	Currency  string `json:"currency"`
	// Amount is in millionths.
	Amount int64 `json:"amount"`
}

// A Purchase is a use of a card, or a merchant's refund to it.
type Purchase struct {
	AccountID string `json:"accountId"`
	CardID    string `json:"cardId,omitempty"`
	Merchant  string `json:"merchant"`
	Status    string `json:"status"`
	// Direction is DEBIT, or CREDIT for a refund.
	Direction string `json:"direction"`
	Cents     int64  `json:"cents"`
}

// TransactionOf returns the transaction of a quote. An unpaid quote has one too.
func TransactionOf(customerID string, quote *Quote) *Transaction {
	return &Transaction{ID: TransactionID(quote.ID), CustomerID: customerID, CreatedAt: quote.CreatedAt, Quote: quote}
}

// TransactionID returns the id of the transaction of the quote with this id.
func TransactionID(quoteID string) string {
	return "Transaction:" + strings.TrimPrefix(quoteID, "Quote:")
}

// Validate checks a transaction that was read from a file.
func (t *Transaction) Validate() error {
	if t.Quote == nil && t.Deposit == nil && t.Purchase == nil {
		return errors.New("a transaction is incomplete")
	}
	return nil
}
