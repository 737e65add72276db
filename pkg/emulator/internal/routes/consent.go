package routes

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/emulator/internal/model"
)

// The agreements that a platform can require of a customer.
const (
	endUserTerms        = "LIGHTSPARK_END_USER_TERMS"
	consumerAgreement   = "LEAD_ACCOUNTHOLDER_CONSUMER_AGREEMENT"
	commercialAgreement = "LEAD_ACCOUNTHOLDER_COMMERCIAL_AGREEMENT"
)

// A document is the current version of an agreement.
type document struct {
	Type    string `json:"type,omitempty"`
	Version string `json:"version"`
	URL     string `json:"url"`
}

func documentOf(agreement string) document {
	return document{Type: agreement, Version: "2026-07-31", URL: "https://legal.example/" + strings.ToLower(agreement)}
}

func (x *exchange) listAgreements() *reply {
	return respondList([]document{
		documentOf(endUserTerms),
		documentOf(consumerAgreement),
		documentOf(commercialAgreement),
	})
}

func (x *exchange) getEndUserTerms() *reply {
	terms := documentOf(endUserTerms)
	terms.Type = "" // This route is older than the types.
	return respond(http.StatusOK, terms)
}

// hasAccepted reports whether a customer's consent to an agreement is on file.
func hasAccepted(customer model.Customer, agreement string) bool {
	if agreement == endUserTerms && customer.Profile["endUserTermsConsent"] != nil {
		return true
	}
	type consent struct {
		Type string `json:"type"`
	}
	var consents []consent
	_ = json.Unmarshal(customer.Profile["agreementConsents"], &consents) // A malformed list accepts nothing.
	return slices.Contains(consents, consent{Type: agreement})
}

// checkConsent refuses a customer who has not accepted the agreements, if the emulator requires them.
func (x *exchange) checkConsent(customer model.Customer) *reply {
	if !x.RequireConsent {
		return nil
	}
	if !hasAccepted(customer, endUserTerms) {
		return refuse(http.StatusForbidden, "END_USER_TERMS_NOT_ACCEPTED", "the request does not accept "+endUserTerms)
	}
	agreement := consumerAgreement
	if customer.Type == model.Business {
		agreement = commercialAgreement
	}
	if x.December() && !hasAccepted(customer, agreement) {
		return refuse(http.StatusBadRequest, "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED",
			"agreementConsents does not have "+agreement)
	}
	return nil
}
