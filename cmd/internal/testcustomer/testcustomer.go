// Package testcustomer makes up a customer in a sandbox, and gets it as far as a Global Account.
//
// Grid may open no account until a customer's consent and verification are on
// file. Neither is sent unless Grid refuses the customer or lists no account, and
// nothing made up is sent with API credentials that Grid calls production's.
package testcustomer

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"

	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Maker makes one customer: call [Maker.Create], and then [Maker.OpenAccount].
type Maker struct {
	Client *grid.Client
	// PlatformID must be new. If a reply is lost, the customer is found by it.
	PlatformID string
	Contact    grid.Contact

	// Progress says what it has taken so far.
	Progress Progress

	sandboxChecked bool
}

// Progress is what Grid has asked for, and been given.
type Progress struct {
	// ConsentDemanded reports that Grid refused the customer for want of consent.
	ConsentDemanded bool
	// ConsentSent reports that Grid has, or may have, a made-up consent.
	ConsentSent bool
	// Verification is the status that Grid gave the customer's submission, if there was one.
	Verification string
}

// Create creates a customer whose type is [grid.Individual] or [grid.Business].
func (m *Maker) Create(ctx context.Context, customerType string) (grid.Customer, error) {
	request := grid.NewCustomer{Type: customerType, PlatformCustomerID: m.PlatformID, Contact: m.Contact}
	if customerType == grid.Business {
		if err := m.checkSandbox(ctx); err != nil {
			return grid.Customer{}, err
		}
		request.Business = madeUpBusiness()
	}
	m.Progress.ConsentSent = false // a customer that was refused took its consent with it

	customer, err := m.send(ctx, request)
	if !wantsConsent(err) {
		return customer, err
	}
	m.Progress.ConsentDemanded = true
	request.Consent, err = m.madeUpConsent(ctx, customerType)
	if err != nil {
		return grid.Customer{}, err
	}
	m.Progress.ConsentSent = true
	return m.send(ctx, request)
}

// madeUpBusiness has every field that some platform needs.
//
//nolint:gosec // The numbers need only differ from one business to the next.
func madeUpBusiness() *grid.BusinessInfo {
	return &grid.BusinessInfo{
		LegalName:      "gridauth test business",
		Country:        "US",
		IncorporatedOn: "2020-01-15",
		TaxID:          fmt.Sprintf("47-%07d", rand.N(10_000_000)),
		// The sandbox does not approve a number that ends in 001, 002 or 003.
		RegistrationNumber: fmt.Sprintf("%06d500", rand.N(1_000_000)),
	}
}

// send sends one request for the customer, and looks for the customer if the reply does not settle it.
func (m *Maker) send(ctx context.Context, request grid.NewCustomer) (grid.Customer, error) {
	customer, err := m.Client.CreateCustomer(ctx, request)
	if err == nil && customer.PlatformCustomerID != m.PlatformID {
		customer = grid.Customer{}
		err = &grid.Fault{Outcome: grid.Lost, Err: errors.New("Grid's reply is not the customer that was asked for")}
	}
	exists := func() (found bool, err error) {
		customer, found, err = m.Find(ctx)
		return found, err
	}
	if !grid.Refused(err, http.StatusConflict) || auth.OutcomeOf(err) != auth.Refused {
		err = grid.Resolve(ctx, err, exists)
		return customer, err
	}

	// A proxy may have delivered the request twice, so the conflict may be with our own customer.
	created, lookErr := exists()
	if created {
		return customer, nil
	}
	if lookErr != nil {
		cause := fmt.Errorf("%s, as it would a second copy; then, on checking: %s", err.Error(), lookErr.Error())
		return customer, &grid.Fault{Outcome: grid.InFlight, Err: cause}
	}
	return customer, err
}

// Find looks for the customer by its platform id.
func (m *Maker) Find(ctx context.Context) (_ grid.Customer, found bool, _ error) {
	for customer, err := range m.Client.Customers(ctx, m.PlatformID) {
		if err != nil {
			return grid.Customer{}, false, err
		}
		if customer.PlatformCustomerID != m.PlatformID {
			return grid.Customer{}, false, errors.New("Grid was asked for one platformCustomerId, and listed another customer")
		}
		return customer, true, nil
	}
	return grid.Customer{}, false, nil
}
