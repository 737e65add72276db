package emulator

import (
	"fmt"
	"net/http"
	"time"
)

// A quote has only what it takes to exercise a spend's stamp: the emulator has
// no rates and moves no money.
type quote struct {
	ID        string    `json:"id"`
	Status    string    `json:"status"`
	CreatedAt time.Time `json:"createdAt"`
	ExpiresAt time.Time `json:"expiresAt"`
}

func (q *quote) payload(a *account) string {
	params := parameters{Transaction: fmt.Sprintf("%x", q.ID)}
	return activity(a, "SIGN_TRANSACTION_V2", params)(&pending{ID: q.ID, IssuedAt: q.CreatedAt})
}

func (x *exchange) createQuote() reply {
	body, refusal, ok := parse[struct {
		Source struct {
			AccountID string `json:"accountId"`
		} `json:"source"`
	}](x)
	if !ok {
		return refusal
	}
	a := x.account(body.Source.AccountID)
	if a == nil {
		return invalid("source.accountId must be a Global Account")
	}
	q := &quote{newID("Quote"), "PENDING", x.timestamp(), x.timestamp().Add(challengeLife)}
	a.Quotes = append(a.Quotes, q)
	x.owners[q.ID] = a

	type wallet struct {
		AccountType string `json:"accountType"`
		Payload     string `json:"payloadToSign"`
	}
	type instruction struct {
		Wallet wallet `json:"accountOrWalletInfo"`
	}
	return respond(http.StatusCreated, struct {
		quote
		Instructions []instruction `json:"paymentInstructions"`
	}{*q, []instruction{{wallet{embeddedWallet, q.payload(a)}}}})
}

// executeQuote takes a stamp over the quote's own payload, with no challenge and no request id.
func (x *exchange) executeQuote() reply {
	var q *quote
	a := x.owners[x.id]
	if a != nil {
		q = find(a.Quotes, func(q *quote) bool { return q.ID == x.id })
	}
	switch {
	case q == nil:
		return refuse(http.StatusNotFound, "QUOTE_NOT_FOUND", "quote not found")
	case q.Status != "PENDING":
		return conflict("the quote has been executed")
	case !x.now.Before(q.ExpiresAt):
		return refuse(http.StatusBadRequest, "EXPIRED", "the quote has expired")
	}
	if refusal, ok := x.checkStamp(q.payload(a), x.bySession(a, "")); !ok {
		return refusal
	}
	q.Status = "PROCESSING"
	return respond(http.StatusOK, q)
}
