package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/google/uuid"
)

const quotesPath = "/quotes"

// A Quote is a payment that waits to be executed. Its JSON form is as Grid sent it.
type Quote struct {
	ID string `json:"id"`
	// Status is PENDING until it is executed, and then PROCESSING, COMPLETED or
	// FAILED. It may also be EXPIRED, or PENDING_AUTHORIZATION by the customer.
	Status      string    `json:"status"`
	ExpiresAt   time.Time `json:"expiresAt"`
	Source      Party     `json:"source"`
	Destination Party     `json:"destination"`
	// The amounts are in their currency's smallest unit. Fees are part of what is sent.
	SendingAmount     int64    `json:"totalSendingAmount"`
	Fees              int64    `json:"feesIncluded"`
	SendingCurrency   Currency `json:"sendingCurrency"`
	ReceivingAmount   int64    `json:"totalReceivingAmount"`
	ReceivingCurrency Currency `json:"receivingCurrency"`
	TransactionID     string   `json:"transactionId"`
	// NetworkFee, if there is one, is the most that the wallet pays on top of SendingAmount.
	NetworkFee *Amount `json:"networkFee,omitempty"`

	all members
}

// A Party is where a quote's money comes from, or goes.
type Party struct {
	AccountID  string `json:"accountId"`
	UMAAddress string `json:"umaAddress"`
	// SourceType is set for a source.
	SourceType string `json:"sourceType"`
}

// An Amount is a sum of money, in its currency's smallest unit.
type Amount struct {
	Amount   int64    `json:"amount"`
	Currency Currency `json:"currency"`
}

// A Currency is what an amount is in.
type Currency struct {
	Code   string `json:"code"`
	Name   string `json:"name,omitempty"`
	Symbol string `json:"symbol,omitempty"`
	// Decimals is nil where Grid does not say how small the smallest unit is.
	Decimals *int `json:"decimals"`
}

type plainQuote Quote

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (q *Quote) UnmarshalJSON(data []byte) error { return decode(data, (*plainQuote)(q), &q.all) }

// MarshalJSON implements [encoding/json.Marshaler].
func (q Quote) MarshalJSON() ([]byte, error) {
	if q.all == nil {
		return json.Marshal(plainQuote(q))
	}
	return json.Marshal(q.all)
}

func (q Quote) missing() string {
	return cmp.Or(lacks("id", q.ID == ""), lacks("status", q.Status == ""))
}

// Payload returns what a session of the source must stamp, or nothing if the
// source is no Global Account. The payment instructions come in any order.
func (q Quote) Payload() string {
	var instructions []struct {
		Info struct {
			Type    string `json:"accountType"`
			Payload string `json:"payloadToSign"`
		} `json:"accountOrWalletInfo"`
	}
	_ = json.Unmarshal(q.all["paymentInstructions"], &instructions) // those of other shapes have no payload
	for _, i := range instructions {
		if i.Info.Type == "EMBEDDED_WALLET" {
			return i.Info.Payload
		}
	}
	return ""
}

// SourceCustomerID returns the customer whose money it is, if Grid names them.
func (q Quote) SourceCustomerID() string {
	type source struct {
		CustomerID string `json:"customerId"`
	}
	return optional[source](q.all, "source").CustomerID
}

// Quote returns one quote.
func (c *Client) Quote(ctx context.Context, id string) (Quote, error) {
	return call[Quote](ctx, c, Request{Method: http.MethodGet, Path: route(quotesPath, id)}, nil)
}

// ExecuteQuote executes a quote, with a stamp over its [Quote.Payload]. The
// Idempotency-Key comes from the id, so that no second try, from any process,
// can pay again. Only the status of the result says whether the money went.
//
// Grid gives a refusal to every repeat of that key, so refusals counts the tries that
// it has refused, and each count has a key of its own. Never count a try whose
// outcome is unknown: its key is what stops a second payment.
func (c *Client) ExecuteQuote(ctx context.Context, id, stamp string, refusals int) (Quote, error) {
	path := route(quotesPath, id, "execute")
	name := path
	if refusals > 0 {
		name += "#" + strconv.Itoa(refusals)
	}
	key := uuid.NewSHA1(uuid.NameSpaceURL, []byte(name))
	header := http.Header{"Grid-Wallet-Signature": {stamp}, "Idempotency-Key": {key.String()}}
	q, err := call[Quote](ctx, c, Request{Method: http.MethodPost, Path: path, Header: header}, nil)
	if e, ok := errors.AsType[*Error](err); ok {
		e.Stamped = true
	}
	return q, err
}
