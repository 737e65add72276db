package routes

import (
	"cmp"
	"iter"
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

func (x *exchange) listTransactions() *reply {
	var problems model.FieldErrors
	span := store.TransactionsBetween(x.timeInQuery("startDate", &problems), x.timeInQuery("endDate", &problems))
	if problems != nil {
		return badFields(problems)
	}
	items := func(span store.Span) iter.Seq[store.Position] {
		return x.Ledger().Transactions(x.query.Get("customerId"), span)
	}
	view := func(position store.Position) transactionView {
		return x.viewTransaction(x.Ledger().TransactionAt(position))
	}
	return respondPage(x, span, items, view)
}

// timeInQuery returns the zero time if the query does not have the parameter.
func (x *exchange) timeInQuery(name string, problems *model.FieldErrors) time.Time {
	if !x.query.Has(name) {
		return time.Time{}
	}
	parsed, err := time.Parse(time.RFC3339, x.query.Get(name))
	problems.Require(err == nil, name, "is not a time such as 2026-01-05T09:00:00Z")
	return parsed
}

func (x *exchange) getTransaction() *reply {
	transaction := x.Ledger().Transaction(x.id)
	if transaction == nil {
		return refuse(http.StatusNotFound, "TRANSACTION_NOT_FOUND", "transaction not found")
	}
	return respond(http.StatusOK, x.viewTransaction(transaction))
}

// A transactionView is a transaction as Grid shows it. Each type has only some of the fields.
type transactionView struct {
	ID         string `json:"id"`
	Status     string `json:"status"`
	Type       string `json:"type"`
	Direction  string `json:"direction"`
	CustomerID string `json:"customerId"`
	PlatformID string `json:"platformCustomerId"`

	QuoteID       string             `json:"quoteId,omitempty"`
	Source        *quoteSource       `json:"source,omitempty"`
	Destination   *model.Destination `json:"destination,omitempty"`
	Sent          *amount            `json:"sentAmount,omitempty"`
	Received      *amount            `json:"receivedAmount,omitempty"`
	Rate          float64            `json:"exchangeRate,omitempty"`
	Fee           *int64             `json:"fees,omitempty"`
	Description   string             `json:"description,omitempty"`
	FailureReason string             `json:"failureReason,omitempty"`
	Refund        *refund            `json:"refund,omitempty"`

	CardID       string    `json:"cardId,omitempty"`
	AccountID    string    `json:"accountId,omitempty"`
	Merchant     merchant  `json:"merchant,omitzero"`
	Authorized   *amount   `json:"authorizedAmount,omitempty"`
	Settled      *amount   `json:"settledAmount,omitempty"`
	Refunded     *amount   `json:"refundedAmount,omitempty"`
	AuthorizedAt time.Time `json:"authorizedAt,omitzero"`

	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
	SettledAt time.Time `json:"settledAt,omitzero"`
}

type refund struct {
	Reference   string    `json:"reference"`
	Status      string    `json:"status"`
	Reason      string    `json:"reason"`
	InitiatedAt time.Time `json:"initiatedAt"`
	SettledAt   time.Time `json:"settledAt"`
}

type merchant struct {
	Descriptor string `json:"descriptor"`
}

func (x *exchange) viewTransaction(t *model.Transaction) transactionView {
	account := x.AccountWith(t.CustomerID)
	view := transactionView{
		ID:         t.ID,
		CustomerID: t.CustomerID,
		PlatformID: account.Customer.PlatformID,
		CreatedAt:  t.CreatedAt,
		UpdatedAt:  t.CreatedAt,
	}
	switch {
	case t.Quote != nil:
		view.showQuote(t.Quote, account.SourceOf(t.Quote), x.now)
	case t.Deposit != nil:
		view.showDeposit(t.Deposit)
	case t.Purchase != nil:
		view.showPurchase(t.Purchase)
	}
	return view
}

func (v *transactionView) showQuote(quote *model.Quote, source *model.CurrencyAccount, now time.Time) {
	v.Type = "OUTGOING"
	v.Direction = "DEBIT"
	v.Status = quote.StatusAt(now)
	v.QuoteID = quote.ID
	v.Source = &quoteSource{Type: "ACCOUNT", AccountID: source.ID}
	v.Destination = quote.Destination
	v.Sent = &amount{Amount: quote.Sending, Currency: stablecoin(source.Code())}
	v.Received = &amount{Amount: quote.Receiving, Currency: usd()}
	v.Rate = 1
	v.Fee = new(includedFee(quote))
	v.Description = quote.Description
	v.FailureReason = quote.FailureReason
	v.UpdatedAt = cmp.Or(quote.UpdatedAt, quote.ExecutedAt, quote.CreatedAt)
	if v.Status == "COMPLETED" {
		v.SettledAt = v.UpdatedAt
	}
	if quote.FailureReason == model.PayoutReturned {
		v.Refund = &refund{
			Reference:   quote.ID,
			Status:      "COMPLETED",
			Reason:      "TRANSACTION_FAILED",
			InitiatedAt: v.UpdatedAt,
			SettledAt:   v.UpdatedAt,
		}
	}
}

func (v *transactionView) showDeposit(deposit *model.Deposit) {
	v.Type = "INCOMING"
	v.Direction = "CREDIT"
	v.Status = "COMPLETED"
	v.Destination = &model.Destination{Type: "ACCOUNT", AccountID: deposit.AccountID}
	v.Received = &amount{Amount: deposit.Amount, Currency: stablecoin(deposit.Currency)}
	v.SettledAt = v.CreatedAt
}

func (v *transactionView) showPurchase(purchase *model.Purchase) {
	v.Type = "CARD"
	v.Direction = purchase.Direction
	v.Status = purchase.Status
	v.CardID = purchase.CardID
	v.AccountID = purchase.AccountID
	v.Merchant = merchant{Descriptor: purchase.Merchant}
	v.Authorized = &amount{Amount: purchase.Cents, Currency: usd()}
	v.AuthorizedAt = v.CreatedAt
	if purchase.Status == "SETTLED" || purchase.Status == "REFUNDED" {
		v.Settled = v.Authorized
	}
	if purchase.Status == "REFUNDED" {
		v.Refunded = v.Authorized
	}
}
