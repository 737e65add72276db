package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"net/http"
	"net/url"
)

const customersPath = "/customers"

// A Customer owns a Global Account. Its JSON form keeps fields that are not listed here.
type Customer struct {
	ID string `json:"id"`
	// Type is INDIVIDUAL or BUSINESS.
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
	var business struct {
		LegalName string `json:"legalName"`
	}
	_ = json.Unmarshal(c.all["businessInfo"], &business) // a person has none
	return cmp.Or(business.LegalName, c.FullName)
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
	return pages[Customer](ctx, c, customersPath, query)
}

// A Contact is where a customer's codes go.
type Contact struct {
	Email       string `json:"email,omitempty"`
	PhoneNumber string `json:"phoneNumber,omitempty"`
}

type customerFields struct {
	Type               string `json:"customerType"`
	PlatformCustomerID string `json:"platformCustomerId,omitempty"`
	Contact
}

// CreateCustomer creates an individual customer, for whom Grid provisions a Global Account.
func (c *Client) CreateCustomer(ctx context.Context, platformCustomerID string, contact Contact) (Customer, error) {
	req := Request{Method: http.MethodPost, Path: customersPath}
	return callWith[Customer](ctx, c, req, customerFields{"INDIVIDUAL", platformCustomerID, contact}, nil)
}

// SetContact changes a customer's email address or phone number, one per call.
// Grid asks for a stamp only if an OTP credential changes with it.
func (c *Client) SetContact(ctx context.Context, customer Customer, contact Contact, sign Signer) (Customer, error) {
	req := Request{Method: http.MethodPatch, Path: route(customersPath, customer.ID)}
	return callWith[Customer](ctx, c, req, customerFields{Type: customer.Type, Contact: contact}, sign)
}
