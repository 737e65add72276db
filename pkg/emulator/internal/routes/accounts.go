package routes

import (
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// embeddedWallet is the type of internal account that a Global Account is.
const embeddedWallet = "EMBEDDED_WALLET"

type currency struct {
	Code     string `json:"code"`
	Name     string `json:"name"`
	Symbol   string `json:"symbol,omitempty"`
	Decimals int    `json:"decimals"`
}

// stablecoin returns a currency of a wallet. Here each is worth a dollar, and has six decimals.
func stablecoin(code string) currency {
	return currency{Code: code, Name: code, Decimals: 6}
}

func usd() currency {
	return currency{Code: "USD", Name: "United States Dollar", Symbol: "$", Decimals: 2}
}

// An amount is in its currency's smallest unit.
type amount struct {
	Amount   int64    `json:"amount"`
	Currency currency `json:"currency"`
}

// An accountView is an account as Grid shows it.
type accountView struct {
	ID         string `json:"id"`
	CustomerID string `json:"customerId"`
	Type       string `json:"type"`
	Status     string `json:"status"`
	// Waiting is left out unless the platform has several currencies.
	Waiting      *bool      `json:"provisioningRequired,omitempty"`
	Balance      amount     `json:"balance"`
	TotalBalance *amount    `json:"totalBalance,omitempty"`
	Funding      []struct{} `json:"fundingPaymentInstructions"`
	Private      bool       `json:"privateEnabled"`
	CreatedAt    time.Time  `json:"createdAt"`
	UpdatedAt    time.Time  `json:"updatedAt"`
}

func (x *exchange) viewAccount(wallet *model.Account, account *model.CurrencyAccount) accountView {
	balance := amount{Amount: account.Balance, Currency: stablecoin(account.Code())}
	view := accountView{
		ID:         account.ID,
		CustomerID: wallet.Customer.ID,
		Type:       embeddedWallet,
		Status:     "ACTIVE",
		Balance:    balance,
		Funding:    []struct{}{},
		Private:    account.Private,
		CreatedAt:  account.CreatedAt,
		UpdatedAt:  account.UpdatedAt,
	}
	if !wallet.HasWallet() || account.Waiting {
		view.Status = "PENDING"
	}
	if account.Blocked != "" {
		view.Status = account.Blocked
	}
	if len(x.OtherCurrencies) > 0 {
		view.Waiting = &account.Waiting
	}
	if x.Protocol != model.May2026 {
		view.TotalBalance = &balance
	}
	return view
}

func (x *exchange) listAccounts() *reply {
	accountType := x.query.Get("type")
	switch accountType {
	case "", embeddedWallet, "INTERNAL_FIAT", "INTERNAL_CRYPTO":
	default:
		return badField("type", "is not a type of internal account")
	}

	var codes []string
	for _, code := range x.Currencies() {
		if passesFilter(x.query.Get("currency"), code) {
			codes = append(codes, code)
		}
	}
	var items selection
	switch {
	case !passesFilter(accountType, embeddedWallet) || len(codes) == 0:
		items = selectPositions(nil)
	case x.query.Has("customerId"):
		id := x.query.Get("customerId")
		isTheirs := func(account *model.Account) bool { return account.Customer.ID == id && !account.Unopened }
		items = selectAmong(x.LookUp(id), isTheirs)
	default:
		items = x.selectByScan(nil).without(x.LookUp(model.UnopenedKey))
	}
	view := func(position store.Position, part int) accountView {
		wallet := x.At(position)
		account := wallet.AccountIn(codes[part])
		if account == nil {
			return accountView{} // The database is damaged, which the store reports.
		}
		return x.viewAccount(wallet, account)
	}
	return respondPageOfParts(x, store.FullSpan(), items, len(codes), view)
}

// fund pays money in, as Grid's sandbox lets a platform do.
func (x *exchange) fund() *reply {
	type request struct {
		Amount int64 `json:"amount"`
	}
	body, refusal := parseBody[request](x)
	wallet := x.Account(x.id)
	switch {
	case wallet == nil:
		return notFound("internal account")
	case refusal != nil:
		return refusal
	case body.Amount < 1 || body.Amount > 100_000_000_000:
		return badField("amount", "must be 1 to 100000000000, in millionths of a USDB")
	case !wallet.HasWallet():
		return invalid("the account has no wallet yet: add its first credential")
	}
	account := wallet.AccountByID(x.id)
	if refusal := checkOpen(account); refusal != nil {
		return refusal
	}
	x.AddTransaction(&model.Transaction{
		ID:         newID("Transaction"),
		CustomerID: wallet.Customer.ID,
		CreatedAt:  x.timestamp(),
		Deposit:    &model.Deposit{AccountID: account.ID, Currency: account.Code(), Amount: body.Amount},
	})
	account.Add(body.Amount, x.timestamp())
	return respond(http.StatusOK, x.viewAccount(wallet, account))
}

func (x *exchange) setPrivacy() *reply {
	type request struct {
		Private *bool `json:"privateEnabled"`
	}
	body, refusal := parseBody[request](x)
	wallet := x.Account(x.id)
	switch {
	case wallet == nil:
		return notFound("internal account")
	case refusal != nil:
		return refusal
	case body.Private == nil:
		return badField("privateEnabled", "is required")
	}
	hash := sha256.Sum256(x.compactBody())
	rule := stampRule{
		payload: activityPayload(wallet, "SIGN_RAW_PAYLOAD_V2", parameters{Payload: hex.EncodeToString(hash[:])}),
		signer:  x.anySession(wallet, x.id),
	}
	if answer := x.requireStamp(rule); answer != nil {
		return answer
	}
	account := wallet.AccountByID(x.id)
	account.Private = *body.Private
	account.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, x.viewAccount(wallet, account))
}
