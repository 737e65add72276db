package testcustomer

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"gridauth/pkg/grid"
)

func wantsConsent(err error) bool {
	refusal, refused := errors.AsType[*grid.Error](err)
	codes := []string{"END_USER_TERMS_NOT_ACCEPTED", "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED"}
	return refused && slices.Contains(codes, refusal.Code)
}

// requirable returns the agreements that a platform can require before it opens an account.
func requirable(customerType string) []string {
	accountholder := "LEAD_ACCOUNTHOLDER_CONSUMER_AGREEMENT"
	if customerType == grid.Business {
		accountholder = "LEAD_ACCOUNTHOLDER_COMMERCIAL_AGREEMENT"
	}
	// For a time Grid had one accountholder agreement for both types of customer.
	return []string{"LIGHTSPARK_END_USER_TERMS", accountholder, "LEAD_ACCOUNTHOLDER_AGREEMENT"}
}

// madeUpConsent accepts the current version of each agreement, in the field that this Grid takes.
func (m *Maker) madeUpConsent(ctx context.Context, customerType string) (grid.Consent, error) {
	if err := m.checkSandbox(ctx); err != nil {
		return grid.Consent{}, err
	}
	agreements, err := m.Client.Agreements(ctx)
	if lacksRoute(err) {
		return m.consentToTerms(ctx)
	}
	if err != nil {
		return grid.Consent{}, fmt.Errorf("reading Grid's agreements: %w", err)
	}
	var consent grid.Consent
	for _, agreement := range agreements {
		if slices.Contains(requirable(customerType), agreement.Type) {
			consent.Agreements = append(consent.Agreements, m.accept(agreement))
		}
	}
	return consent, nil
}

// consentToTerms is for an older Grid, which has only the End User Terms.
func (m *Maker) consentToTerms(ctx context.Context) (grid.Consent, error) {
	terms, err := m.Client.EndUserTerms(ctx)
	if lacksRoute(err) {
		terms.Version = "V1" // the example in Grid's description
	} else if err != nil {
		return grid.Consent{}, fmt.Errorf("reading Grid's End User Terms: %w", err)
	}
	return grid.Consent{Terms: new(m.accept(grid.Agreement{Version: terms.Version}))}, nil
}

// lacksRoute is for a route under /customers. A Grid that lacks it takes its name for a customer's id.
func lacksRoute(err error) bool {
	return grid.Refused(err, http.StatusBadRequest, http.StatusNotFound, http.StatusMethodNotAllowed)
}

func (m *Maker) accept(agreement grid.Agreement) grid.Acceptance {
	// Grid refuses a time in its future.
	aMinuteAgo := m.Client.Now().Add(-time.Minute)
	return grid.Acceptance{
		Type:       agreement.Type,
		Version:    agreement.Version,
		AcceptedAt: aMinuteAgo.UTC().Truncate(time.Second),
		IPAddress:  "192.0.2.1", // kept for documentation, and so nobody's
		Method:     "CHECKBOX",
	}
}
