package routes

import (
	"cmp"
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A cardView is a card as Grid shows it. December2026 renamed three of its fields.
type cardView struct {
	ID string `json:"id"`

	CardholderID   string   `json:"cardholderId,omitempty"`
	State          string   `json:"state,omitempty"`
	FundingSources []string `json:"fundingSources,omitempty"`

	CustomerID    string `json:"customerId,omitempty"`
	Status        string `json:"status,omitempty"`
	FundingSource string `json:"fundingSource,omitempty"`

	Form      string    `json:"form"`
	Currency  string    `json:"currency"`
	MaxSpend  *int64    `json:"maxSpendPerTransaction"`
	CreatedAt time.Time `json:"createdAt"`
	UpdatedAt time.Time `json:"updatedAt"`
}

func (x *exchange) viewCard(account *model.Account, card *model.Card) cardView {
	view := cardView{
		ID:        card.ID,
		Form:      "VIRTUAL",
		Currency:  usd().Code,
		CreatedAt: card.CreatedAt,
		UpdatedAt: card.UpdatedAt,
	}
	if x.December() {
		view.CustomerID = account.Customer.ID
		view.Status = card.Status
		view.FundingSource = card.AccountID
	} else {
		view.CardholderID = account.Customer.ID
		view.State = card.Status
		view.FundingSources = []string{card.AccountID}
	}
	return view
}

func (x *exchange) listCards() *reply {
	filter, otherName := "cardholderId", "customerId"
	if x.December() {
		filter, otherName = otherName, filter
	}
	if x.query.Has(otherName) {
		return badField(otherName, "is called "+filter+" in protocol "+string(x.Protocol))
	}
	customerID := x.query.Get(filter)
	accountID := x.query.Get("accountId")
	var cards []cardView
	for _, account := range x.LookUp(cmp.Or(customerID, accountID, model.CardKey(""))) {
		for _, card := range account.Cards {
			if passesFilter(customerID, account.Customer.ID) && passesFilter(accountID, card.AccountID) {
				cards = append(cards, x.viewCard(account, card))
			}
		}
	}
	return respondPageOf(x, cards)
}

func (x *exchange) getCard() *reply {
	account := x.AccountWith(model.CardKey(x.id))
	card := account.Card(x.id)
	if card == nil {
		return notFound("card")
	}
	return respond(http.StatusOK, x.viewCard(account, card))
}

func (x *exchange) updateCard() *reply {
	account := x.AccountWith(model.CardKey(x.id))
	card := account.Card(x.id)
	if card == nil {
		return notFound("card")
	}
	wanted, refusal := x.readCardStatus()
	switch {
	case refusal != nil:
		return refusal
	case card.Status == "CLOSED" && wanted == "CLOSED":
		return refuse(http.StatusConflict, "CARD_ALREADY_CLOSED", "the card is already closed")
	case card.Status == "CLOSED" || card.Status == wanted:
		return refuse(http.StatusConflict, "INVALID_STATE_TRANSITION",
			"a card that is "+card.Status+" cannot become "+wanted)
	}
	card.Status = wanted
	card.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, x.viewCard(account, card))
}

// readCardStatus reads the body of a card's update, whose one field has the protocol's name for it.
func (x *exchange) readCardStatus() (string, *reply) {
	type request struct {
		State  string `json:"state"`
		Status string `json:"status"`
	}
	body, refusal := decodeBody[request](x)
	if refusal != nil {
		return "", refusal
	}
	field := "state"
	if x.December() {
		field = "status"
	}
	if refusal := x.allowFields(field); refusal != nil {
		return "", refusal
	}
	wanted := cmp.Or(body.State, body.Status)
	var problems model.FieldErrors
	problems.Require(wanted != "", field, "is required")
	problems.OneOf(field, wanted, "ACTIVE", "FROZEN", "CLOSED")
	return wanted, badFields(problems)
}
