package emulator

import (
	"cmp"
	"net/http"
	"net/mail"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const individual = "INDIVIDUAL"

type customer struct {
	ID         string    `json:"id"`
	Type       string    `json:"customerType"`
	PlatformID string    `json:"platformCustomerId"`
	UMAAddress string    `json:"umaAddress"`
	Email      string    `json:"email,omitempty"`
	Phone      string    `json:"phoneNumber,omitempty"`
	FullName   string    `json:"fullName,omitempty"`
	CreatedAt  time.Time `json:"createdAt"`
	UpdatedAt  time.Time `json:"updatedAt"`
}

// contact is the field that an OTP credential of this type is tied to.
func (c *customer) contact(credentialType string) *string {
	if credentialType == smsOTP {
		return &c.Phone
	}
	return &c.Email
}

// customerInBody reads the fields that a create and an update share.
func (x *exchange) customerInBody() (customer, reply, bool) {
	c, refusal, ok := parse[customer](x)
	address, err := mail.ParseAddress(c.Email)
	e164, _ := regexp.MatchString(`^\+[1-9]\d{1,14}$`, c.Phone)
	switch {
	case !ok:
	case c.Type != individual && c.Type != "BUSINESS":
		refusal = invalid("customerType must be INDIVIDUAL or BUSINESS")
	case c.Email != "" && (err != nil || address.Address != c.Email):
		refusal = invalid("email is not an email address")
	case c.Phone != "" && x.Protocol == May2026:
		refusal = invalid("protocol 2026-05 has no phoneNumber")
	case c.Phone != "" && !e164:
		refusal = invalid("phoneNumber is not in E.164 form")
	default:
		return c, reply{}, true
	}
	return c, refusal, false
}

func (x *exchange) createCustomer() reply {
	c, refusal, ok := x.customerInBody()
	if !ok {
		return refusal
	}
	if c.Email == "" {
		return refuse(http.StatusBadRequest, "MISSING_MANDATORY_USER_INFO", "a Global Account needs the customer's email")
	}
	c.ID, c.PlatformID = newID("Customer"), cmp.Or(c.PlatformID, uuid.NewString())
	if slices.ContainsFunc(x.Accounts, func(a *account) bool { return a.Customer.PlatformID == c.PlatformID }) {
		return conflict("another customer has this platformCustomerId")
	}
	return respond(http.StatusCreated, x.provision(newID("InternalAccount"), newID("AuthMethod"), c, x.timestamp()).Customer)
}

func (x *exchange) listCustomers() reply {
	query, accounts := x.request.URL.Query(), x.Accounts
	if platformID, kind := query.Get("platformCustomerId"), query.Get("customerType"); platformID != "" || kind != "" {
		accounts = slices.DeleteFunc(slices.Clone(accounts), func(a *account) bool {
			return platformID != "" && a.Customer.PlatformID != platformID || kind != "" && a.Customer.Type != kind
		})
	}
	return respondPage(x, accounts, func(a *account) customer { return a.Customer })
}

func (x *exchange) accountOf(customerID string) *account {
	if a := x.owners[customerID]; a != nil && a.Customer.ID == customerID {
		return a
	}
	return nil
}

func noCustomer() reply { return refuse(http.StatusNotFound, "USER_NOT_FOUND", "customer not found") }

func (x *exchange) getCustomer() reply {
	if a := x.accountOf(x.id); a != nil {
		return respond(http.StatusOK, a.Customer)
	}
	return noCustomer()
}

func (x *exchange) updateCustomer() reply {
	update, refusal, ok := x.customerInBody()
	a := x.accountOf(x.id)
	switch {
	case a == nil:
		return noCustomer()
	case !ok:
		return refusal
	case update.Type != a.Customer.Type:
		return invalid("customerType must be the customer's, " + a.Customer.Type)
	case update.Email != "" && update.Phone != "":
		return invalid("email and phoneNumber are updated in separate calls")
	}
	for _, credentialType := range []string{emailOTP, smsOTP} {
		if contact := *update.contact(credentialType); contact != "" && contact != *a.Customer.contact(credentialType) {
			if answer, ok := x.changeContact(a, credentialType, contact); !ok {
				return answer
			}
		}
	}
	a.Customer.FullName, a.Customer.UpdatedAt = cmp.Or(update.FullName, a.Customer.FullName), x.timestamp()
	return respond(http.StatusOK, a.Customer)
}

// changeContact takes a stamp only if an OTP credential changes along with the customer.
func (x *exchange) changeContact(a *account, credentialType, contact string) (answer reply, ok bool) {
	taken := slices.ContainsFunc(x.Accounts, func(other *account) bool {
		c := other.credentialOfType(credentialType)
		return other != a && c != nil && strings.EqualFold(c.Nickname, contact)
	})
	tied := a.credentialOfType(credentialType)
	switch {
	case taken && credentialType == emailOTP:
		return refuse(http.StatusConflict, "EMAIL_OTP_EMAIL_ALREADY_EXISTS", "another account's credential has this address"), false
	case taken:
		return conflict("another account's credential has this number"), false
	case x.retry != nil && (tied == nil || tied.ID != x.retry.Memo):
		return refuse(http.StatusConflict, "EMAIL_OTP_CREDENTIAL_SET_CHANGED", "the tied credentials changed after the challenge"), false
	case tied != nil:
		if answer, ok := x.require(demand{memo: tied.ID, payload: contactActivity(a, credentialType, contact), accept: x.bySession(a, "")}); !ok {
			return answer, false
		}
		tied.Nickname, tied.Code, tied.UpdatedAt = contact, nil, x.timestamp()
	}
	*a.Customer.contact(credentialType) = contact
	return reply{}, true
}
