package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"net/http"
	"net/url"
	"slices"
)

const cardsPath = "/cards"

// errStampWanted reports that Grid would freeze a card only with the customer's stamp. Nothing was changed.
var errStampWanted = errors.New("this Grid freezes a card only with the customer's stamp")

// A Card spends from an account. Grid has renamed its fields, and each is read under either name.
type Card struct {
	ID         string
	CustomerID string
	// Status is ACTIVE, FROZEN or CLOSED, or another while the card is being made.
	Status string
	// AccountIDs are the accounts that fund it.
	AccountIDs []string

	// saysState reports that Grid called the status "state".
	saysState bool
}

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (c *Card) UnmarshalJSON(data []byte) error {
	var wire struct {
		ID             string   `json:"id"`
		CustomerID     string   `json:"customerId"`
		CardholderID   string   `json:"cardholderId"`
		Status         string   `json:"status"`
		State          string   `json:"state"`
		FundingSource  string   `json:"fundingSource"`
		FundingSources []string `json:"fundingSources"`
	}
	err := json.Unmarshal(data, &wire)
	*c = Card{
		ID:         wire.ID,
		CustomerID: cmp.Or(wire.CustomerID, wire.CardholderID),
		Status:     cmp.Or(wire.Status, wire.State),
		AccountIDs: wire.FundingSources,
		saysState:  wire.Status == "",
	}
	if wire.FundingSource != "" {
		c.AccountIDs = []string{wire.FundingSource}
	}
	return err
}

func (c Card) id() string { return c.ID }

func (c Card) missing() string {
	return cmp.Or(lacks("id", c.ID == ""), lacks("status", c.Status == ""), lacks("customerId", c.CustomerID == ""))
}

// Stopped reports whether the card is frozen or closed.
func (c Card) Stopped() bool { return c.Status == "FROZEN" || c.Status == "CLOSED" }

// Unissued reports a card that is still being made. It cannot spend, and cannot be frozen.
func (c Card) Unissued() bool { return c.Status == "PENDING_KYC" || c.Status == "PROCESSING" }

// StatusField returns the name that this Grid has for the card's status.
func (c Card) StatusField() string {
	if c.saysState {
		return "state"
	}
	return "status"
}

func cardRequest(method, path string) Request {
	return Request{Method: method, Path: path, offReason: "CARDS_DISABLED"}
}

// Cards yields the cards that an account funds. On a platform without cards the error is [ErrUnsupported].
func (c *Client) Cards(ctx context.Context, accountID string) iter.Seq2[Card, error] {
	req := cardRequest(http.MethodGet, cardsPath)
	req.feature = "cards"
	all := pages[Card](ctx, c, req, url.Values{"accountId": {accountID}})
	return only(all, func(card Card) bool { return slices.Contains(card.AccountIDs, accountID) })
}

// Card returns one card, whoever's it is. On a platform without cards the error is [ErrUnsupported].
func (c *Client) Card(ctx context.Context, id string) (Card, error) {
	return call[Card](ctx, c, cardRequest(http.MethodGet, route(cardsPath, id)), nil)
}

// FreezeCard freezes a card that was read from Grid, unless it is stopped. It succeeds only if Grid's
// reply shows the card stopped. It never stamps: if Grid asks for that, it fails.
func (c *Client) FreezeCard(ctx context.Context, card Card) error {
	if card.Stopped() {
		return nil
	}
	type update struct {
		Status string `json:"status,omitempty"`
		State  string `json:"state,omitempty"`
	}
	updates := []update{{Status: "FROZEN"}, {State: "FROZEN"}}
	if card.saysState {
		slices.Reverse(updates)
	}
	req := cardRequest(http.MethodPatch, route(cardsPath, card.ID))
	neverStamp := func(context.Context, Challenge) (string, error) { return "", errStampWanted }

	// A Grid that wants the other name refuses this one, or ignores it.
	var firstErr error
	for _, body := range updates {
		after, err := callWith[Card](ctx, c, req, body, neverStamp)
		switch {
		case err == nil && after.Stopped():
			return nil
		case err == nil:
			err = &Fault{Outcome: Lost, Err: fmt.Errorf("Grid took the request, but says the card is %s", after.Status)}
		case !Refused(err, http.StatusBadRequest):
			return err
		}
		firstErr = cmp.Or(firstErr, err)
	}
	return firstErr
}
