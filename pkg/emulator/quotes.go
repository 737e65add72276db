package emulator

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
)

// There is one rate: a USDB buys a dollar, after a fixed fee. Amounts are in a
// currency's smallest unit.
const (
	usdbPerCent = 10_000
	fee         = 25 * usdbPerCent
	// networkFee is what the wallet pays on top of a quote, when Grid does not pay it.
	networkFee = usdbPerCent
	maxAmount  = 9_000_000_000_000_000
)

// A quote pays from a Global Account to a bank account. Under the older
// protocols it may have no more than a source.
type quote struct {
	ID          string       `json:"id"`
	Status      string       `json:"status"`
	CreatedAt   time.Time    `json:"createdAt"`
	ExpiresAt   time.Time    `json:"expiresAt"`
	Destination *destination `json:"destination,omitempty"`
	Sending     int64        `json:"totalSendingAmount,omitempty"`
	Receiving   int64        `json:"totalReceivingAmount,omitempty"`
	NetworkFee  int64        `json:"networkFee,omitempty"`
	Description string       `json:"description,omitempty"`
	ExecutedAt  time.Time    `json:"executedAt,omitzero"`
}

type source struct {
	Type       string `json:"sourceType"`
	AccountID  string `json:"accountId"`
	CustomerID string `json:"customerId,omitempty"`
}

type destination struct {
	Type      string `json:"destinationType"`
	AccountID string `json:"accountId"`
	Rail      string `json:"paymentRail,omitempty"`
}

type quoteRequest struct {
	Source      source      `json:"source"`
	Destination destination `json:"destination"`
	Side        string      `json:"lockedCurrencySide"`
	Amount      int64       `json:"lockedCurrencyAmount"`
	Description string      `json:"description"`
	AtOnce      bool        `json:"immediatelyExecute"`
	// Grid passes these on to the bank, and does not show them again.
	Purpose    string `json:"purposeOfPayment"`
	Remittance string `json:"remittanceInformation"`
}

// cost is all that leaves the wallet when the quote is paid.
func (q *quote) cost() int64 { return q.Sending + q.NetworkFee }

func (q *quote) transactionID() string { return "Transaction:" + strings.TrimPrefix(q.ID, "Quote:") }

func (q *quote) payload(a *account) string {
	params := parameters{Transaction: fmt.Sprintf("%x", q.ID)}
	return activity(a, "SIGN_TRANSACTION_V2", params)(&pending{ID: q.ID, IssuedAt: q.CreatedAt})
}

// price returns the two sides of a quote, or zeros if the request has no good amount.
func (r quoteRequest) price() (sending, receiving int64) {
	switch {
	case r.Side == "SENDING" && r.Amount >= fee+usdbPerCent && r.Amount <= maxAmount:
		return r.Amount, (r.Amount - fee) / usdbPerCent
	case r.Side == "RECEIVING" && r.Amount > 0 && r.Amount <= maxAmount/usdbPerCent:
		return r.Amount*usdbPerCent + fee, r.Amount
	default:
		return 0, 0
	}
}

func (x *exchange) createQuote() reply {
	body, refusal, ok := parse[quoteRequest](x)
	if !ok {
		return refusal
	}
	a := x.account(body.Source.AccountID)
	if a == nil {
		return badField("source.accountId", "must be a Global Account")
	}
	x.subject = a
	q := &quote{ID: newID("Quote"), Status: "PENDING", CreatedAt: x.timestamp(), ExpiresAt: x.timestamp().Add(challengeLife), Description: body.Description}
	q.Sending, q.Receiving = body.price()
	if x.wallets().NetworkFees == customerPays {
		q.NetworkFee = networkFee
	}
	if body.Destination.AccountID != "" {
		q.Destination = &body.Destination
	}
	if body.AtOnce {
		if refusal, ok := x.unusable("immediatelyExecute", "cannot be used with a Global Account, whose spend needs a stamp"); !ok {
			return refusal
		}
	}
	if x.december() {
		if refusal, ok := checkQuote(a, body, q); !ok {
			return refusal
		}
	} else if q.Sending == 0 && (body.Side != "" || body.Amount != 0) {
		x.ignore("lockedCurrencySide", "lockedCurrencyAmount")
	}
	a.Quotes = append(a.Quotes, q)
	return x.respondQuote(http.StatusCreated, a, q, q.Status)
}

func checkQuote(a *account, body quoteRequest, q *quote) (refusal reply, ok bool) {
	var bad fieldErrors
	sided := body.Side == "SENDING" || body.Side == "RECEIVING"
	bad.unless(body.Source.Type == "ACCOUNT", "source.sourceType", "must be ACCOUNT")
	bad.unless(cmp.Or(body.Source.CustomerID, a.Customer.ID) == a.Customer.ID, "source.customerId", "is not the account's customer")
	bad.unless(body.Destination.Type == "ACCOUNT", "destination.destinationType", "must be ACCOUNT")
	bad.unless(slices.ContainsFunc(a.BankAccounts, func(b *bankAccount) bool { return b.ID == body.Destination.AccountID }),
		"destination.accountId", "must be one of the customer's external accounts")
	bad.unless(sided, "lockedCurrencySide", "must be SENDING or RECEIVING")
	bad.unless(q.Sending > 0 || !sided && body.Amount > 0, "lockedCurrencyAmount", "must pay at least a cent after the fee of 0.25 USDB, and send at most 9000000000 USDB")
	bad.oneOf("destination.paymentRail", body.Destination.Rail, usdRails)
	if bad != nil {
		return bad.refusal(), false
	}
	return checkFunds(a, q)
}

func checkFunds(a *account, q *quote) (refusal reply, ok bool) {
	if !a.hasWallet() {
		return invalid("the source account has no wallet yet"), false
	}
	if q.cost() > a.Balance {
		return refuse(http.StatusBadRequest, "INVALID_AMOUNT",
			fmt.Sprintf("insufficient funds: the quote sends %d and the balance is %d, in millionths of a USDB", q.cost(), a.Balance)), false
	}
	return reply{}, true
}

func (x *exchange) quoteStatus(q *quote) string {
	switch {
	case q.Status != "PENDING":
		return "COMPLETED"
	case !x.now.Before(q.ExpiresAt):
		return "EXPIRED"
	default:
		return q.Status
	}
}

func (x *exchange) respondQuote(code int, a *account, q *quote, status string) reply {
	type wallet struct {
		AccountType string `json:"accountType"`
		Payload     string `json:"payloadToSign,omitempty"`
		Address     string `json:"address,omitempty"`
		Asset       string `json:"assetType,omitempty"`
	}
	type instruction struct {
		Wallet wallet `json:"accountOrWalletInfo"`
	}
	instructions := []instruction{{wallet{AccountType: embeddedWallet, Payload: q.payload(a)}}}
	var onTop *amount
	if x.december() {
		onTop = &amount{q.NetworkFee, usdb()}
		// Grid promises no order, so a client that takes the first must fail here.
		spark := wallet{AccountType: "SPARK_WALLET", Address: "spark1emulatoronlyneversendmoneytothisaddress", Asset: usdb().Code}
		instructions = slices.Insert(instructions, 0, instruction{spark})
	}
	shown := *q
	shown.Status, shown.Description, shown.ExecutedAt = status, "", time.Time{}
	return respond(code, struct {
		quote
		Source        source        `json:"source"`
		From          currency      `json:"sendingCurrency"`
		To            currency      `json:"receivingCurrency"`
		Rate          float64       `json:"exchangeRate"`
		Fee           int64         `json:"feesIncluded"`
		NetworkFee    *amount       `json:"networkFee,omitempty"`
		TransactionID string        `json:"transactionId"`
		Instructions  []instruction `json:"paymentInstructions"`
	}{shown, source{"ACCOUNT", a.ID, a.Customer.ID}, usdb(), usd(), 1, min(fee, q.Sending), onTop, q.transactionID(), instructions})
}

func (x *exchange) quote() (*account, *quote) {
	a := x.owner(x.id)
	return a, find(a.Quotes, func(q *quote) bool { return q.ID == x.id })
}

func noQuote() reply { return refuse(http.StatusNotFound, "QUOTE_NOT_FOUND", "quote not found") }

func (x *exchange) getQuote() reply {
	if a, q := x.quote(); q != nil {
		return x.respondQuote(http.StatusOK, a, q, x.quoteStatus(q))
	}
	return noQuote()
}

// executeQuote takes a stamp over the quote's own payload, with no challenge
// and no request id. It answers PROCESSING, as Grid does, and is complete at once.
func (x *exchange) executeQuote() reply {
	a, q := x.quote()
	if q == nil {
		return noQuote()
	}
	x.subject = a
	if refusal, ok := x.takes(""); !ok {
		return refusal
	}
	switch x.quoteStatus(q) {
	case "COMPLETED":
		return conflict("the quote has been executed")
	case "EXPIRED":
		return refuse(http.StatusBadRequest, "EXPIRED", "the quote has expired")
	}
	if refusal, ok := x.checkStamp(q.payload(a), x.bySession(a)); !ok {
		return refusal
	}
	if refusal, ok := checkFunds(a, q); !ok && x.december() {
		return refusal
	}
	q.Status, q.ExecutedAt = "COMPLETED", x.timestamp()
	a.Balance, a.UpdatedAt = max(0, a.Balance-q.cost()), x.timestamp()
	return x.respondQuote(http.StatusOK, a, q, "PROCESSING")
}

func (x *exchange) getTransaction() reply {
	a := x.owner(x.id)
	q := find(a.Quotes, func(q *quote) bool { return q.transactionID() == x.id })
	if q == nil {
		return refuse(http.StatusNotFound, "TRANSACTION_NOT_FOUND", "transaction not found")
	}
	return respond(http.StatusOK, struct {
		ID          string       `json:"id"`
		Status      string       `json:"status"`
		Type        string       `json:"type"`
		Direction   string       `json:"direction"`
		CustomerID  string       `json:"customerId"`
		PlatformID  string       `json:"platformCustomerId"`
		QuoteID     string       `json:"quoteId"`
		Source      source       `json:"source"`
		Destination *destination `json:"destination,omitempty"`
		Sent        amount       `json:"sentAmount"`
		Received    amount       `json:"receivedAmount"`
		Rate        float64      `json:"exchangeRate"`
		Fee         int64        `json:"fees"`
		Description string       `json:"description,omitempty"`
		CreatedAt   time.Time    `json:"createdAt"`
		UpdatedAt   time.Time    `json:"updatedAt"`
		SettledAt   time.Time    `json:"settledAt,omitzero"`
	}{
		x.id, x.quoteStatus(q), "OUTGOING", "DEBIT", a.Customer.ID, a.Customer.PlatformID, q.ID, source{Type: "ACCOUNT", AccountID: a.ID}, q.Destination,
		amount{q.Sending, usdb()}, amount{q.Receiving, usd()}, 1, min(fee, q.Sending), q.Description, q.CreatedAt, cmp.Or(q.ExecutedAt, q.CreatedAt), q.ExecutedAt,
	})
}
