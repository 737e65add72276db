package seed

import (
	"cmp"
	"fmt"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// buildTransactions makes the transactions that an account's entry lists. They leave its balance as it is.
func (b builder) buildTransactions(
	account *model.Account, entries []entry, accountName string,
) ([]*model.Transaction, error) {
	var transactions []*model.Transaction
	for i, e := range entries {
		count, ok := e.number("count", maxCopies)
		if !ok || (count == 0 && e.text("count") != "") {
			return nil, errorAtLine(e.lineOf("count"), "count must be a whole number from 1 to 10,000")
		}
		for n := range max(count, 1) {
			transaction, problems := b.buildTransaction(e, account, fmt.Sprintf("%s-%d-%d", accountName, i+1, n))
			if problems != nil {
				return nil, e.firstError(problems)
			}
			transactions = append(transactions, transaction)
		}
	}
	return transactions, nil
}

// buildTransaction makes one transaction. It is a completed payment out, unless the entry says otherwise.
func (b builder) buildTransaction(
	e entry, account *model.Account, name string,
) (*model.Transaction, model.FieldErrors) {
	var problems model.FieldErrors
	kind := cmp.Or(e.constant("type"), "OUTGOING")
	problems.OneOf("type", kind, "OUTGOING", "INCOMING", "CARD")
	amount, ok := e.number("amount", model.MaxAmount)
	problems.Require(ok && amount > 0, "amount", "must be a whole number of millionths, such as 12500000 for 12.50")
	for _, field := range []string{"cardId", "direction"} {
		problems.Require(kind == "CARD" || e.text(field) == "", field, "is only for type: CARD")
	}
	held := account.AccountByID(b.madeOn(e, account, &problems))
	t := &model.Transaction{
		ID:         FixedID("Transaction", name),
		CustomerID: account.Customer.ID,
		CreatedAt:  e.createdAt(account.CreatedAt, b.now, &problems),
	}

	switch kind {
	case "INCOMING":
		problems.OneOf("status", e.constant("status"), "COMPLETED")
		problems.Require(e.text("to") == "", "to", "is not for type: INCOMING")
		t.Deposit = &model.Deposit{AccountID: held.ID, Currency: held.Code(), Amount: amount}
	case "CARD":
		t.Purchase = buildPurchase(e, held, amount, &problems)
	default:
		quote := b.buildQuote(e, name, t.CreatedAt, &problems)
		quote.Currency = held.Currency
		quote.Sending = amount
		quote.Receiving = model.CentsFor(amount)
		t = model.TransactionOf(account.Customer.ID, quote)
	}
	return t, problems
}

func (b builder) buildQuote(e entry, name string, created time.Time, problems *model.FieldErrors) *model.Quote {
	bank := cmp.Or(e.text("to"), FixedID("ExternalAccount", "elsewhere"))
	quote := &model.Quote{
		ID:          FixedID("Quote", name),
		Status:      cmp.Or(e.constant("status"), "COMPLETED"),
		CreatedAt:   created,
		ExpiresAt:   created.Add(model.QuoteLife),
		Destination: &model.Destination{Type: "ACCOUNT", AccountID: bank},
	}
	problems.OneOf("status", quote.Status,
		"COMPLETED", "PROCESSING", "FAILED", "PENDING", "PENDING_AUTHORIZATION", "EXPIRED")
	switch quote.Status {
	case "PENDING":
		quote.ExpiresAt = b.now.Add(model.QuoteLife) // However old it is, it starts as the entry says.
	case "COMPLETED", "PROCESSING":
		quote.ExecutedAt = created
	case "FAILED":
		quote.ExecutedAt = created
		quote.FailureReason = model.ExecutionFailed
	}
	return quote
}

func buildPurchase(e entry, held *model.CurrencyAccount, amount int64, problems *model.FieldErrors) *model.Purchase {
	purchase := &model.Purchase{
		AccountID: held.ID,
		CardID:    e.text("cardId"),
		Merchant:  cmp.Or(e.text("to"), "CORNER SHOP"),
		Status:    cmp.Or(e.constant("status"), "SETTLED"),
		Direction: cmp.Or(e.constant("direction"), "DEBIT"),
		Cents:     amount / model.PerCent,
	}
	problems.Require(amount%model.PerCent == 0, "amount", "must be whole cents for a card, such as 12500000 for 12.50")
	problems.OneOf("status", purchase.Status, "SETTLED", "AUTHORIZED", "REFUNDED", "DECLINED", "VOIDED")
	problems.OneOf("direction", purchase.Direction, "DEBIT", "CREDIT")
	return purchase
}
