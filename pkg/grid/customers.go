package grid

import (
	"cmp"
	"context"
	"iter"
	"net/http"
	"net/url"
	"time"
)

const customersPath = "/customers"

// The types of customer. Only a business can have administrators.
const (
	Individual = "INDIVIDUAL"
	Business   = "BUSINESS"
)

// A Customer owns a Global Account. Its JSON form keeps fields that are not listed here.
type Customer struct {
	ID string `json:"id"`
	// Type is [Individual] or [Business].
	Type               string `json:"customerType"`
	PlatformCustomerID string `json:"platformCustomerId"`
	Email              string `json:"email,omitempty"`
	PhoneNumber        string `json:"phoneNumber,omitempty"`
	FullName           string `json:"fullName,omitempty"`

	all members
}

type plainCustomer Customer

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (c *Customer) UnmarshalJSON(data []byte) error { return decode(data, (*plainCustomer)(c), &c.all) }

// MarshalJSON implements [encoding/json.Marshaler].
func (c Customer) MarshalJSON() ([]byte, error) { return encode(plainCustomer(c), c.all) }

// Name returns a person's full name, or a business's legal name.
func (c Customer) Name() string {
	legal, _ := c.BusinessNames()
	return cmp.Or(legal, c.FullName)
}

// BusinessNames returns a business's legal name, and any other that it trades under.
func (c Customer) BusinessNames() (legal, trading string) {
	business := optional[struct {
		Legal   string `json:"legalName"`
		Trading string `json:"doingBusinessAs"`
	}](c.all, "businessInfo")
	return business.Legal, business.Trading
}

// CreatedAt is zero if Grid does not say.
func (c Customer) CreatedAt() time.Time { return optional[time.Time](c.all, "createdAt") }

// UpdatedAt is zero if Grid does not say.
func (c Customer) UpdatedAt() time.Time { return optional[time.Time](c.all, "updatedAt") }

// Deleted reports a customer that Grid has marked as deleted.
func (c Customer) Deleted() bool { return optional[bool](c.all, "isDeleted") }

// Approved reports a customer who has passed KYC or KYB.
func (c Customer) Approved() bool {
	return optional[string](c.all, "kycStatus") == "APPROVED" || optional[string](c.all, "kybStatus") == "APPROVED"
}

// Brief returns the customer with only what its fields and methods give, for a caller that keeps very many.
func (c Customer) Brief() Customer {
	c.all = c.all.only("businessInfo", "createdAt", "updatedAt", "isDeleted", "kycStatus", "kybStatus")
	return c
}

func (c Customer) missing() string {
	return cmp.Or(lacks("id", c.ID == ""), lacks("customerType", c.Type == ""))
}

// Customer returns one customer.
func (c *Client) Customer(ctx context.Context, id string) (Customer, error) {
	return call[Customer](ctx, c, Request{Method: http.MethodGet, Path: route(customersPath, id)}, nil)
}

// Customers yields every customer, page by page, or with platformCustomerID
// the one that the platform knows by that id. An error ends the sequence.
func (c *Client) Customers(ctx context.Context, platformCustomerID string) iter.Seq2[Customer, error] {
	query := url.Values{}
	if platformCustomerID != "" {
		query.Set("platformCustomerId", platformCustomerID)
	}
	return pages[Customer](ctx, c, Request{Path: customersPath}, query)
}

// A CustomerFilter narrows the list of customers. Its times are inclusive, and a zero one is no limit.
type CustomerFilter struct {
	CreatedAfter, CreatedBefore, UpdatedAfter time.Time
	// WithDeleted adds the customers that are marked as deleted.
	WithDeleted bool
}

// CustomerPages yields the customers that pass filter, in an order that Grid
// does not document. An error ends the sequence.
func (c *Client) CustomerPages(ctx context.Context, filter CustomerFilter) iter.Seq2[Page[Customer], error] {
	query := url.Values{}
	limits := map[string]time.Time{
		"createdAfter":  filter.CreatedAfter,
		"createdBefore": filter.CreatedBefore,
		"updatedAfter":  filter.UpdatedAfter,
	}
	for name, t := range limits {
		if !t.IsZero() {
			query.Set(name, t.UTC().Format(time.RFC3339Nano))
		}
	}
	if filter.WithDeleted {
		query.Set("isIncludingDeleted", "true")
	}
	return wholePages[Customer](ctx, c, Request{Path: customersPath}, query)
}

// AccountPages yields every customer's Global Accounts, a page at a time. An error ends the sequence.
func (c *Client) AccountPages(ctx context.Context) iter.Seq2[Page[Account], error] {
	query := url.Values{"type": {"EMBEDDED_WALLET"}}
	return wholePages[Account](ctx, c, Request{Path: customersPath + accountsPath}, query)
}

// A Contact is where a customer's codes go.
type Contact struct {
	Email       string `json:"email,omitempty"`
	PhoneNumber string `json:"phoneNumber,omitempty"`
}

// A NewCustomer is a request to create a customer.
type NewCustomer struct {
	// Type is [Individual] or [Business].
	Type               string `json:"customerType"`
	PlatformCustomerID string `json:"platformCustomerId,omitempty"`
	Contact
	Business *BusinessInfo `json:"businessInfo,omitempty"`
	Consent
}

// BusinessInfo describes a business. Every platform needs LegalName and Country, and some need more.
type BusinessInfo struct {
	LegalName          string `json:"legalName"`
	Country            string `json:"country"`
	TaxID              string `json:"taxId,omitempty"`
	IncorporatedOn     string `json:"incorporatedOn,omitempty"` // such as 2020-01-15
	RegistrationNumber string `json:"registrationNumber,omitempty"`
}

// CreateCustomer creates a customer. Grid may open no Global Account for them
// before [Client.RecordConsent] and [Client.VerifyCustomer].
func (c *Client) CreateCustomer(ctx context.Context, customer NewCustomer) (Customer, error) {
	return callWith[Customer](ctx, c, Request{Method: http.MethodPost, Path: customersPath}, customer, nil)
}

// SetContact changes a customer's email address or phone number, one per call.
// Grid asks for a stamp only if an OTP credential changes with it.
func (c *Client) SetContact(ctx context.Context, customer Customer, contact Contact, sign Signer) (Customer, error) {
	type update struct {
		Type string `json:"customerType"`
		Contact
	}
	req := Request{Method: http.MethodPatch, Path: route(customersPath, customer.ID)}
	req.isLastingRefusal = func(e *Error) bool { return e.Code == "AUTH_CREDENTIAL_VERIFICATION_REQUIRED" }
	return callWith[Customer](ctx, c, req, update{Type: customer.Type, Contact: contact}, sign)
}
