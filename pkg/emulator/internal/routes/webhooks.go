package routes

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/webhook"
)

// announce adds a webhook, which the server sends once the request's changes are saved.
func (x *exchange) announce(eventType string, at time.Time, data json.RawMessage) {
	if x.webhooks.IsOn() {
		x.events = append(x.events, webhook.Event{ID: newID("Webhook"), Type: eventType, Timestamp: at, Data: data})
	}
}

// announcePayment tells of the status that a payment has just reached.
func (x *exchange) announcePayment(t *model.Transaction) {
	if !x.webhooks.IsOn() {
		return
	}
	view := x.viewTransaction(t)
	x.announce("OUTGOING_PAYMENT."+view.Status, view.UpdatedAt, toJSON(view))
	if view.Refund != nil {
		x.announce("OUTGOING_PAYMENT.REFUND_COMPLETED", view.UpdatedAt, toJSON(view))
	}
}

// An operation is a change to a wallet that Grid sends a webhook for.
type operation string

//nolint:gosec // Names, not secrets.
const (
	credentialCreate operation = "auth_credential.create"
	credentialDelete operation = "auth_credential.delete"
	sessionRevoke    operation = "session.revoke"
	walletExport     operation = "wallet.export"
	contactUpdate    operation = "customer.contact_update"
)

func (o operation) resourceType() string {
	switch o {
	case sessionRevoke:
		return "SESSION"
	case walletExport:
		return "INTERNAL_ACCOUNT"
	case contactUpdate:
		return "CUSTOMER"
	default:
		return "AUTH_METHOD"
	}
}

type operationView struct {
	OperationID  string         `json:"operationId"`
	RequestID    string         `json:"requestId"`
	Type         operation      `json:"operationType"`
	ResourceType string         `json:"resourceType"`
	ResourceID   string         `json:"resourceId,omitempty"`
	Status       string         `json:"status"`
	Error        operationError `json:"error,omitzero"`
}

type operationError struct {
	Code string `json:"code"`
}

// announceDone tells that the route's operation has changed a resource.
func (x *exchange) announceDone(resourceID string) {
	x.announceOperation(operationView{ResourceID: resourceID, Status: "completed"})
}

// announceFailure tells that the route's operation has failed, if this is the signed retry of one.
func (x *exchange) announceFailure(code string) {
	if x.route.operation == "" || x.Challenges[x.headerValue("Request-Id")] == nil {
		return
	}
	view := operationView{ResourceID: x.id, Status: "failed", Error: operationError{Code: code}}
	if strings.HasPrefix(x.route.Pattern, "/auth/admin-credentials") {
		view.ResourceID = "" // The path has a reference, which is no id.
	}
	x.announceOperation(view)
}

func (x *exchange) announceOperation(view operationView) {
	view.RequestID = x.headerValue("Request-Id")
	if view.RequestID == "" {
		return // A wallet's first credential has no signed retry.
	}
	view.OperationID = newID("Operation")
	view.Type = x.route.operation
	view.ResourceType = view.Type.resourceType()
	x.announce("WALLET_OPERATION."+strings.ToUpper(view.Status), x.timestamp(), toJSON(view))
}

func (x *exchange) listWebhooks() *reply {
	type list struct {
		PublicKey string             `json:"publicKey"`
		Data      []webhook.Delivery `json:"data"`
	}
	key, err := webhook.PublicKey()
	if err != nil {
		return internalError(err)
	}
	return respond(http.StatusOK, list{PublicKey: key, Data: x.webhooks.Deliveries()})
}

// sendTestWebhook is the one request that waits for the receiver, since Grid's reply has the receiver's.
func (x *exchange) sendTestWebhook() *reply {
	if refusal := x.allowFields(); refusal != nil {
		return refusal
	}
	if !x.webhooks.IsOn() {
		return invalid("there is no webhook endpoint: start the emulator with --webhook URL")
	}
	type result struct {
		Status int    `json:"response_status"`
		Body   string `json:"response_body"`
	}
	event := webhook.Event{ID: newID("Webhook"), Type: "TEST", Timestamp: x.timestamp()}
	x.finish = func() *reply {
		delivery := x.webhooks.SendNow(x.request.Context(), event)
		if delivery.Status == 0 {
			return invalid("the webhook was not delivered: " + delivery.Error)
		}
		return respond(http.StatusOK, result{Status: delivery.Status, Body: delivery.Answer})
	}
	return noContent()
}
