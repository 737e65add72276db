package selftest

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"time"

	"gridauth/pkg/grid"
)

// Grid's names for the agreements that a platform can require of a new customer.
const (
	endUserTerms        = "LIGHTSPARK_END_USER_TERMS"
	consumerAgreement   = "LEAD_ACCOUNTHOLDER_CONSUMER_AGREEMENT"
	commercialAgreement = "LEAD_ACCOUNTHOLDER_COMMERCIAL_AGREEMENT"
)

// A consent records that a customer accepted an agreement.
type consent struct {
	// Type is left out of the older field, which is only for the End User Terms.
	Type       string    `json:"type,omitempty"`
	AcceptedAt time.Time `json:"acceptedAt"`
	IPAddress  string    `json:"ipAddress"`
	Version    string    `json:"termsVersion"`
	Method     string    `json:"acceptanceMethod"`
}

// An agreement is the current version of one document.
type agreement struct {
	Type    string `json:"type"`
	Version string `json:"version"`
}

// createWithConsent creates the customer. gridauth gives no consent for a real
// person, but this one is made up, and the confirmation has said so. It is sent
// only if Grid asks: first in the older field, and then in the newer.
func (t *test) createWithConsent(ctx context.Context, customerType string) error {
	body := newCustomer{Type: customerType, PlatformID: t.person.platformID, Email: t.person.email("owner")}
	accountholder := consumerAgreement
	if customerType == business {
		body.Business = &businessInfo{LegalName: "gridauth selftest"}
		accountholder = commercialAgreement
	}

	err := t.create(ctx, body)
	if err == nil || wantsConsent(err) {
		t.observed.ConsentRequired = everTrue(t.observed.ConsentRequired, err != nil)
	}
	if !wantsConsent(err) {
		return err
	}

	versions := t.agreementVersions(ctx)
	terms := t.consentTo("", versions[endUserTerms])
	body.TermsConsent = &terms
	err = t.create(ctx, body)
	if !wantsConsent(err) {
		return err
	}

	body.TermsConsent = nil
	body.Consents = []consent{
		t.consentTo(endUserTerms, versions[endUserTerms]),
		t.consentTo(accountholder, versions[accountholder]),
	}
	return t.create(ctx, body)
}

func wantsConsent(err error) bool {
	return hasCode(err, "END_USER_TERMS_NOT_ACCEPTED") || hasCode(err, "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED")
}

func (t *test) consentTo(agreementType, version string) consent {
	return consent{
		Type:       agreementType,
		AcceptedAt: t.client.Now().Add(-time.Minute).UTC().Truncate(time.Second), // Grid refuses a time in its future
		IPAddress:  "192.0.2.1",                                                  // kept for documentation, and so nobody's
		Version:    cmp.Or(version, "V1"),
		Method:     "CHECKBOX",
	}
}

// agreementVersions returns the versions that Grid lists, by type. If it lists
// none, a version is guessed, and a refusal of that is the error worth reporting.
func (t *test) agreementVersions(ctx context.Context) map[string]string {
	versions := map[string]string{}
	var list struct {
		Data []agreement `json:"data"`
	}
	reply, _ := t.client.Do(ctx, grid.Request{Method: http.MethodGet, Path: "/customers/agreements"}, nil)
	if json.Unmarshal(reply, &list) == nil {
		for _, a := range list.Data {
			versions[a.Type] = a.Version
		}
		return versions
	}

	// An older Grid has only the one document.
	var terms agreement
	reply, _ = t.client.Do(ctx, grid.Request{Method: http.MethodGet, Path: "/customers/end-user-terms"}, nil)
	if json.Unmarshal(reply, &terms) == nil {
		versions[endUserTerms] = terms.Version
	}
	return versions
}
