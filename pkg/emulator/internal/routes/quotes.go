package routes

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"slices"

	"gridauth/pkg/emulator/internal/model"
)

// networkFee is paid on top of what a quote sends, unless Grid pays it.
const networkFee = model.PerCent

type quoteRequest struct {
	Source      quoteSource       `json:"source"`
	Destination model.Destination `json:"destination"`
	Side        string            `json:"lockedCurrencySide"`
	Amount      int64             `json:"lockedCurrencyAmount"`
	Description string            `json:"description"`
	Immediately bool              `json:"immediatelyExecute"`
	// Grid passes these on to the bank, and does not show them again.
	Purpose    string `json:"purposeOfPayment"`
	Remittance string `json:"remittanceInformation"`
}

type quoteSource struct {
	Type       string `json:"sourceType"`
	AccountID  string `json:"accountId"`
	CustomerID string `json:"customerId,omitempty"`
}

// price returns the USDB that is sent and the cents that are received. Both are
// zero if the request has no good side and amount.
func (r quoteRequest) price() (sending, receiving int64) {
	switch {
	case r.Side == "SENDING" && r.Amount >= model.QuoteFee+model.PerCent && r.Amount <= model.MaxAmount:
		return r.Amount, model.CentsFor(r.Amount)
	case r.Side == "RECEIVING" && r.Amount > 0 && r.Amount <= model.MaxAmount/model.PerCent:
		return r.Amount*model.PerCent + model.QuoteFee, r.Amount
	default:
		return 0, 0
	}
}

func (x *exchange) createQuote() *reply {
	body, refusal := parseBody[quoteRequest](x)
	if refusal != nil {
		return refusal
	}
	account := x.Account(body.Source.AccountID)
	if account == nil {
		return badField("source.accountId", "must be a Global Account")
	}
	x.subject = account
	source := account.AccountByID(body.Source.AccountID)
	if refusal := checkOpen(source); refusal != nil {
		return refusal
	}
	quote := x.newQuote(body)
	quote.Currency = source.Currency

	if body.Immediately {
		const why = "cannot be used with a Global Account, whose spend needs a stamp"
		if refusal := x.refuseOrIgnore("immediatelyExecute", why); refusal != nil {
			return refusal
		}
	}
	if x.December() {
		if refusal := checkQuoteRequest(account, body); refusal != nil {
			return refusal
		}
	} else if quote.Sending == 0 && (body.Side != "" || body.Amount != 0) {
		x.ignore("lockedCurrencySide", "lockedCurrencyAmount")
	}
	if refusal := checkFunds(account, quote); refusal != nil {
		return refusal
	}
	transaction := model.TransactionOf(account.Customer.ID, quote)
	x.AddTransaction(transaction)
	x.announcePayment(transaction)
	if x.webhooks.IsOn() {
		x.Schedule(transaction, quote.ExpiresAt) // Otherwise nobody need be told, and the time shows that it has expired.
	}
	return respond(http.StatusCreated, x.viewQuote(account, quote, quote.Status))
}

func (x *exchange) newQuote(body quoteRequest) *model.Quote {
	sending, receiving := body.price()
	quote := &model.Quote{
		ID:          newID("Quote"),
		Status:      "PENDING",
		CreatedAt:   x.timestamp(),
		ExpiresAt:   x.timestamp().Add(model.QuoteLife),
		Sending:     sending,
		Receiving:   receiving,
		Description: body.Description,
	}
	if body.Destination.AccountID != "" {
		quote.Destination = &body.Destination
	}
	if x.WalletConfig().NetworkFees == model.CustomerPays {
		quote.NetworkFee = networkFee
	}
	return quote
}

// checkQuoteRequest makes the checks of December2026. The older protocols need only a source.
func checkQuoteRequest(account *model.Account, body quoteRequest) *reply {
	isCustomers := body.Source.CustomerID == "" || body.Source.CustomerID == account.Customer.ID
	hasBank := slices.ContainsFunc(account.BankAccounts, func(bank *model.BankAccount) bool {
		return bank.ID == body.Destination.AccountID
	})
	hasSide := body.Side == "SENDING" || body.Side == "RECEIVING"
	// Without a side there is no price, so the amount need only be positive.
	hasAmount := body.Amount > 0
	if hasSide {
		sending, _ := body.price()
		hasAmount = sending > 0
	}

	var problems model.FieldErrors
	problems.Require(body.Source.Type == "ACCOUNT", "source.sourceType", "must be ACCOUNT")
	problems.Require(isCustomers, "source.customerId", "is not the account's customer")
	problems.Require(body.Destination.Type == "ACCOUNT", "destination.destinationType", "must be ACCOUNT")
	problems.Require(hasBank, "destination.accountId", "must be one of the customer's external accounts")
	problems.Require(hasSide, "lockedCurrencySide", "must be SENDING or RECEIVING")
	problems.Require(hasAmount, "lockedCurrencyAmount",
		"must pay at least a cent after the fee of 0.25 USDB, and send at most 9000000000 USDB")
	problems.OneOf("destination.paymentRail", body.Destination.Rail, usdRails()...)
	return badFields(problems)
}

func checkFunds(account *model.Account, quote *model.Quote) *reply {
	if !account.HasWallet() {
		return invalid("the source account has no wallet yet")
	}
	source := account.SourceOf(quote)
	if quote.Cost() > source.Balance {
		message := fmt.Sprintf("insufficient funds: the quote sends %d and the balance is %d, in millionths of a %s",
			quote.Cost(), source.Balance, source.Code())
		return refuse(http.StatusBadRequest, "INVALID_AMOUNT", message)
	}
	return nil
}

// quotePayload returns what a session stamps to pay a quote.
func (x *exchange) quotePayload(account *model.Account, quote *model.Quote) string {
	params := parameters{Transaction: hex.EncodeToString([]byte(quote.ID))}
	build := activityPayload(account, "SIGN_TRANSACTION_V2", params)
	// A quote has no challenge, so its own id and time go in the payload.
	return build(&model.Challenge{ID: quote.ID, IssuedAt: quote.CreatedAt, Irregular: x.Production})
}

func (x *exchange) getQuote() *reply {
	transaction := x.findQuote(x.id)
	if transaction == nil {
		return quoteNotFound()
	}
	account := x.AccountWith(transaction.CustomerID)
	quote := transaction.Quote
	return respond(http.StatusOK, x.viewQuote(account, quote, quote.StatusAt(x.now)))
}

// executeQuote takes a stamp over the quote's own payload, with no challenge and no
// request id. It answers with the status PROCESSING, as Grid does, however the payment ends.
func (x *exchange) executeQuote() *reply {
	transaction := x.findQuote(x.id)
	if transaction == nil {
		return quoteNotFound()
	}
	account := x.AccountWith(transaction.CustomerID)
	quote := transaction.Quote
	x.subject = account
	if refusal := x.allowFields(); refusal != nil {
		return refusal
	}
	switch quote.StatusAt(x.now) {
	case "PENDING":
	case "PENDING_AUTHORIZATION":
		return conflict("the quote awaits the customer's authorization")
	case "EXPIRED":
		return refuse(http.StatusBadRequest, "EXPIRED", "the quote has expired")
	default:
		return conflict("the quote has been executed")
	}
	source := account.SourceOf(quote)
	if refusal := checkOpen(source); refusal != nil {
		return refusal
	}
	if refusal := x.checkStamp(x.quotePayload(account, quote), x.anySession(account, source.ID)); refusal != nil {
		return refusal
	}
	if refusal := checkFunds(account, quote); refusal != nil {
		return refusal
	}
	x.payOut(account, transaction)
	return respond(http.StatusOK, x.viewQuote(account, quote, "PROCESSING"))
}

// findQuote returns the transaction of the quote with this id, or nil.
func (x *exchange) findQuote(id string) *model.Transaction {
	t := x.Ledger().Transaction(model.TransactionID(id))
	if t == nil || t.Quote == nil || t.Quote.ID != id {
		return nil
	}
	return t
}

func quoteNotFound() *reply {
	return refuse(http.StatusNotFound, "QUOTE_NOT_FOUND", "quote not found")
}
