package grid

import (
	"context"
	"net/http"
	"time"
)

// An Agreement is the current version of a document that a customer can accept.
type Agreement struct {
	// Type is such as LIGHTSPARK_END_USER_TERMS. [Client.EndUserTerms] leaves it empty.
	Type    string `json:"type"`
	Version string `json:"version"`
}

func (a Agreement) missing() string { return lacks("version", a.Version == "") }

// Agreements returns every agreement that Grid has. A platform requires only some of them.
func (c *Client) Agreements(ctx context.Context) ([]Agreement, error) {
	req := Request{Method: http.MethodGet, Path: customersPath + "/agreements"}
	agreements, err := call[list[Agreement]](ctx, c, req, nil)
	return agreements.Data, err
}

// EndUserTerms returns the one agreement of a Grid that is too old for [Client.Agreements].
func (c *Client) EndUserTerms(ctx context.Context) (Agreement, error) {
	return call[Agreement](ctx, c, Request{Method: http.MethodGet, Path: customersPath + "/end-user-terms"}, nil)
}

// An Acceptance records that a customer accepted one agreement.
type Acceptance struct {
	// Type is the agreement's. It is left out of [Consent.Terms].
	Type       string    `json:"type,omitempty"`
	Version    string    `json:"termsVersion"`
	AcceptedAt time.Time `json:"acceptedAt"`
	IPAddress  string    `json:"ipAddress"`
	Method     string    `json:"acceptanceMethod"`
}

// Consent is what a customer has accepted. Grid takes one of the two fields, and not both.
type Consent struct {
	// Terms is the older field, which is only for the End User Terms.
	Terms      *Acceptance  `json:"endUserTermsConsent,omitempty"`
	Agreements []Acceptance `json:"agreementConsents,omitempty"`
}

// RecordConsent adds to what a customer has accepted.
func (c *Client) RecordConsent(ctx context.Context, customer Customer, consent Consent) (Customer, error) {
	type update struct {
		Type string `json:"customerType"`
		Consent
	}
	req := Request{Method: http.MethodPatch, Path: route(customersPath, customer.ID)}
	return callWith[Customer](ctx, c, req, update{Type: customer.Type, Consent: consent}, nil)
}
