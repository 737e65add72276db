package model

import (
	"cmp"
	"encoding/json"
	"maps"
	"time"
)

// The types of customer.
const (
	Individual = "INDIVIDUAL"
	Business   = "BUSINESS"
)

// The KYC and KYB statuses that the emulator gives a customer.
const (
	Unverified = "UNVERIFIED"
	Approved   = "APPROVED"
	Rejected   = "REJECTED"
)

// A Customer is a person or a business. Its JSON has the names that Grid uses.
type Customer struct {
	ID         string    `json:"id"`
	Type       string    `json:"customerType"`
	PlatformID string    `json:"platformCustomerId"`
	UMAAddress string    `json:"umaAddress"`
	Email      string    `json:"email,omitempty"`
	Phone      string    `json:"phoneNumber,omitempty"`
	FullName   string    `json:"fullName,omitempty"`
	Business   Object    `json:"businessInfo,omitempty"`
	Region     string    `json:"region,omitempty"`
	Currencies []string  `json:"currencies,omitempty"`
	KYCStatus  string    `json:"kycStatus,omitempty"`
	KYBStatus  string    `json:"kybStatus,omitempty"`
	CreatedAt  time.Time `json:"createdAt"`
	UpdatedAt  time.Time `json:"updatedAt"`
	// Profile has the other fields, such as birthDate and isDeleted. Grid shows them beside those above.
	Profile Object `json:"profile,omitempty"`
}

// Deleted reports whether the customer is marked as deleted.
func (c *Customer) Deleted() bool {
	return c.Profile["isDeleted"] != nil
}

// MarkDeleted marks the customer as deleted. The mark is in Profile, which is stored and shown whole.
func (c *Customer) MarkDeleted() {
	c.Profile = c.Profile.With(Object{"isDeleted": json.RawMessage("true")})
}

// LegalName returns a business's legal name. It is empty if there is none.
func (c *Customer) LegalName() string {
	return c.BusinessField("legalName")
}

// BusinessField returns a field of businessInfo. It is empty unless that is a string.
func (c *Customer) BusinessField(name string) string {
	var value string
	_ = json.Unmarshal(c.Business[name], &value)
	return value
}

// Status returns a business's KYB status, or a person's KYC status. A customer with none is approved.
func (c *Customer) Status() string {
	if c.Type == Business {
		return cmp.Or(c.KYBStatus, Approved)
	}
	return cmp.Or(c.KYCStatus, Approved)
}

// SetStatus changes the field that [Customer.Status] returns.
func (c *Customer) SetStatus(status string) {
	if c.Type == Business {
		c.KYBStatus = status
	} else {
		c.KYCStatus = status
	}
}

// Contact returns the phone number for an SMS credential, and the email address for any other type.
func (c *Customer) Contact(credentialType string) string {
	if credentialType == SMSOTP {
		return c.Phone
	}
	return c.Email
}

// SetContact changes the field that [Customer.Contact] returns.
func (c *Customer) SetContact(credentialType, contact string) {
	if credentialType == SMSOTP {
		c.Phone = contact
	} else {
		c.Email = contact
	}
}

// OAuthNickname is the default nickname of an OAuth credential under
// December2026. It has the customer's email address, not the token's.
func (c *Customer) OAuthNickname(identity Identity) string {
	return cmp.Or(c.Email, c.FullName, identity.Subject)
}

// An Object is a JSON object whose values are not decoded.
type Object map[string]json.RawMessage

// With returns a copy of o that has the fields of update in place of its own.
func (o Object) With(update Object) Object {
	merged := Object{}
	maps.Copy(merged, o)
	maps.Copy(merged, update)
	return merged
}
