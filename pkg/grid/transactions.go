package grid

import (
	"cmp"
	"context"
	"iter"
	"net/url"
	"slices"
	"time"
)

// A Transaction is a payment out, money that came in, or a use of a card.
// Each type has only some of the fields.
type Transaction struct {
	ID string `json:"id"`
	// Type is OUTGOING, INCOMING or CARD, and Direction is DEBIT or CREDIT.
	Type       string `json:"type"`
	Direction  string `json:"direction"`
	Status     string `json:"status"`
	CustomerID string `json:"customerId"`
	// CreatedAt is zero if Grid does not say.
	CreatedAt time.Time `json:"createdAt"`

	Source      Party   `json:"source"`
	Destination Party   `json:"destination"`
	SentAmount  *Amount `json:"sentAmount"`

	// AccountID is the account that a card draws on.
	AccountID        string   `json:"accountId"`
	Merchant         Merchant `json:"merchant"`
	AuthorizedAmount *Amount  `json:"authorizedAmount"`
	SettledAmount    *Amount  `json:"settledAmount"`
}

// A Merchant is whom a card paid.
type Merchant struct {
	Descriptor string `json:"descriptor"`
}

func (t Transaction) id() string { return t.ID }

func (t Transaction) missing() string {
	return cmp.Or(lacks("id", t.ID == ""), lacks("type", t.Type == ""), lacks("status", t.Status == ""))
}

// TookMoney reports whether money left an account, or may have. Grid adds
// types and statuses, so one that is not known counts.
func (t Transaction) TookMoney() bool {
	switch t.Type {
	case "INCOMING":
		return false
	case "OUTGOING":
		return !slices.Contains([]string{"PENDING", "PENDING_AUTHORIZATION", "EXPIRED", "FAILED"}, t.Status)
	case "CARD":
		return t.Direction != "CREDIT" && t.Status != "DECLINED" && t.Status != "VOIDED"
	default:
		return t.Direction != "CREDIT"
	}
}

// PaidFrom returns the id of the account that paid, if Grid names one.
func (t Transaction) PaidFrom() string { return cmp.Or(t.Source.AccountID, t.AccountID) }

// FundedFromOutside reports a payment whose money came straight from outside Grid, and so from no account.
func (t Transaction) FundedFromOutside() bool { return t.Source.SourceType == "REALTIME_FUNDING" }

// PaidTo returns the account, the UMA address or the merchant that was paid, if Grid names one.
func (t Transaction) PaidTo() string {
	return cmp.Or(t.Destination.AccountID, t.Destination.UMAAddress, t.Merchant.Descriptor)
}

// Paid returns what was paid, or nil if Grid does not say.
func (t Transaction) Paid() *Amount {
	if t.SettledAmount != nil && t.SettledAmount.Amount != 0 {
		return t.SettledAmount
	}
	return cmp.Or(t.SentAmount, t.AuthorizedAmount, t.SettledAmount)
}

// Transactions yields a customer's transactions since a time, newest first, from all of their
// accounts. It asks for every status, since Grid leaves cards out of a list that names one.
// An error ends the sequence.
func (c *Client) Transactions(ctx context.Context, customerID string, since time.Time) iter.Seq2[Transaction, error] {
	since = since.UTC().Truncate(time.Second)
	query := url.Values{"customerId": {customerID}}
	if !since.IsZero() {
		query.Set("startDate", since.Format(time.RFC3339))
	}
	return only(pages[Transaction](ctx, c, Request{Path: "/transactions"}, query), func(t Transaction) bool {
		isAnothers := t.CustomerID != "" && t.CustomerID != customerID
		isEarlier := !t.CreatedAt.IsZero() && t.CreatedAt.Before(since)
		return !isAnothers && !isEarlier
	})
}
