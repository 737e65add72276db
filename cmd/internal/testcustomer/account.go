package testcustomer

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/grid"
)

const (
	// moment is how long an account gets to appear before Grid is taken to want something more.
	moment = time.Second
	// maxReasons is how many of Grid's objections to a verification are quoted.
	maxReasons = 3
)

// OpenAccount returns the accounts of a customer that was just created, one for each currency.
// If Grid lists none, it puts consent and verification on file, and then waits up to limit.
//
// Its errors say why there is no account. They never have an unknown outcome: the customer exists.
func (m *Maker) OpenAccount(ctx context.Context, customer grid.Customer, limit time.Duration) ([]grid.Account, error) {
	accounts, err := m.await(ctx, customer, min(moment, limit))
	if len(accounts) > 0 || err != nil {
		return accounts, err
	}
	if err := m.checkSandbox(ctx); err != nil {
		return nil, err
	}

	// This platform may need neither, so a failure matters only if no account comes.
	consentErr := m.giveConsent(ctx, customer)
	verification, verifyErr := m.verify(ctx, customer)
	objection := objectionIn(verification)
	if objection != nil {
		limit = min(moment, limit) // the consent alone may have been enough
	}
	accounts, err = m.await(ctx, customer, limit)
	switch {
	case len(accounts) > 0 || err != nil:
		return accounts, err
	case objection != nil:
		return nil, objection
	}

	message := fmt.Sprintf("Grid listed no Global Account within %v", limit)
	if consentErr != nil {
		message += "; on recording consent: " + consentErr.Error()
	}
	if verifyErr != nil {
		message += "; on asking for verification: " + verifyErr.Error()
	} else if verification.Status != "" {
		message += "; the verification was " + verification.Status
	}
	return nil, errors.New(message + "; check that the platform has Global Accounts, or wait longer with --timeout")
}

// giveConsent records the customer's consent, unless that came with the customer.
func (m *Maker) giveConsent(ctx context.Context, customer grid.Customer) error {
	if m.Progress.ConsentSent {
		return nil
	}
	consent, err := m.madeUpConsent(ctx, customer.Type)
	if err != nil {
		return err
	}
	m.Progress.ConsentSent = true
	_, err = m.Client.RecordConsent(ctx, customer, consent)
	return err
}

// verify submits the customer, unless Grid approved them at creation.
func (m *Maker) verify(ctx context.Context, customer grid.Customer) (grid.Verification, error) {
	if customer.Approved() {
		return grid.Verification{}, nil
	}
	verification, err := m.Client.VerifyCustomer(ctx, customer.ID)
	m.Progress.Verification = verification.Status
	return verification, err
}

// objectionIn returns the error for a verification that no waiting will get approved, or nil.
func objectionIn(verification grid.Verification) error {
	var reasons []string
	for _, e := range verification.Errors[:min(len(verification.Errors), maxReasons)] {
		reasons = append(reasons, fmt.Sprintf("%.200s", e.Reason))
	}
	answer := verification.Status
	if len(reasons) > 0 {
		answer += ": " + strings.Join(reasons, "; ")
	}

	switch verification.Status {
	case "RESOLVE_ERRORS":
		return fmt.Errorf("Grid wants documents before it opens an account (%s); "+
			`turn on "Skip verification paperwork" on the Configuration page of the sandbox's dashboard, `+
			"and run this again", answer)
	case "REJECTED":
		return fmt.Errorf("Grid did not verify the customer (%s)", answer)
	default:
		return nil
	}
}

// await reads the customer's accounts until there are some, or limit has passed.
func (m *Maker) await(ctx context.Context, customer grid.Customer, limit time.Duration) ([]grid.Account, error) {
	var accounts []grid.Account
	_, err := WaitFor(ctx, limit, func() (_ bool, err error) {
		accounts, err = m.Accounts(ctx, customer)
		return len(accounts) > 0, err
	})
	return accounts, err
}

// Accounts returns the accounts that Grid says are the customer's. Those that wait to be provisioned go last.
func (m *Maker) Accounts(ctx context.Context, customer grid.Customer) ([]grid.Account, error) {
	var open, waiting []grid.Account
	for listed, err := range m.Client.Accounts(ctx, customer.ID) {
		switch {
		case grid.Refused(err, http.StatusNotFound):
			return nil, nil // the customer itself may not be visible yet
		case err != nil:
			return nil, err
		case listed.CustomerID != customer.ID:
			// Grid has ignored the filter, and this one is a stranger's.
		case listed.ProvisioningRequired():
			waiting = append(waiting, listed)
		default:
			open = append(open, listed)
		}
	}
	return append(open, waiting...), nil
}
