package emulator

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const (
	individual = "INDIVIDUAL"
	business   = "BUSINESS"
)

const verificationStatuses = "UNVERIFIED PENDING APPROVED REJECTED HOLD"

// An object is JSON that the emulator keeps and gives back, but does not act on.
type object map[string]json.RawMessage

type customer struct {
	ID         string    `json:"id"`
	Type       string    `json:"customerType"`
	PlatformID string    `json:"platformCustomerId"`
	UMAAddress string    `json:"umaAddress"`
	Email      string    `json:"email,omitempty"`
	Phone      string    `json:"phoneNumber,omitempty"`
	FullName   string    `json:"fullName,omitempty"`
	Business   object    `json:"businessInfo,omitempty"`
	Region     string    `json:"region,omitempty"`
	Currencies []string  `json:"currencies,omitempty"`
	KYCStatus  string    `json:"kycStatus,omitempty"`
	KYBStatus  string    `json:"kybStatus,omitempty"`
	CreatedAt  time.Time `json:"createdAt"`
	UpdatedAt  time.Time `json:"updatedAt"`
	// Profile has the profileFields that were sent. Grid shows them beside the others.
	Profile object `json:"profile,omitempty"`
}

const (
	// Grid never shows an identifier again, so the emulator does not keep it.
	updatableFields = "customerType umaAddress email phoneNumber fullName businessInfo currencies kycStatus kybStatus identifier " + profileFields
	profileFields   = "address birthDate nationality idType countryOfIssuance endUserTermsConsent agreementConsents " +
		"annualIncomeRange netWorthRange pepStatus expectedMonthlyTransactionCount expectedMonthlyTransactionVolume " +
		"purposeOfAccount purposeOfAccountOtherDescription sourceOfFundsCategories sourceOfFundsOtherDescription " +
		"sourceOfWealthCategories sourceOfWealthOtherDescription"
)

// enabled returns a customer's currencies: those that were sent, or else the wallet's.
func enabled(currencies []string) []string {
	if len(currencies) == 0 {
		return []string{usdb().Code}
	}
	return currencies
}

// view returns the customer as Grid shows it. As in Grid's sandbox, it is approved from the start.
func (c customer) view() json.RawMessage {
	status := &c.KYCStatus
	if c.Type == business {
		status = &c.KYBStatus
	}
	profile := c.Profile
	*status, c.Currencies, c.Profile = cmp.Or(*status, "APPROVED"), enabled(c.Currencies), nil
	fields := encode(c)
	if len(profile) == 0 {
		return fields
	}
	return slices.Concat(fields[:len(fields)-1], []byte(","), encode(profile)[1:])
}

// customerInBody reads a create or an update, which takes these fields.
func (x *exchange) customerInBody(fields string) (customer, reply, bool) {
	c, refusal, ok := decode[customer](x)
	if ok {
		refusal, ok = x.takes(fields)
	}
	if !ok {
		return c, refusal, false
	}
	if slices.Contains(x.ignored, "currencies") {
		c.Currencies = nil // a list of the wrong type decodes to empty codes
	}
	c.Profile, _, _ = decode[object](x)
	maps.DeleteFunc(c.Profile, func(name string, _ json.RawMessage) bool {
		return !slices.Contains(strings.Fields(profileFields), name)
	})
	var bad fieldErrors
	bad.checkCustomer(c, x.Protocol)
	if x.december() {
		uma, _ := regexp.MatchString(`^(\$[^@\s]+@[^@\s]+)?$`, c.UMAAddress)
		_, err := time.Parse(`"`+time.DateOnly+`"`, string(c.Profile["birthDate"]))
		bad.unless(uma, "umaAddress", "is not of the form $name@domain")
		bad.unless(err == nil || c.Profile["birthDate"] == nil, "birthDate", "is not a date such as 1990-01-15")
		bad.unless(c.Business == nil || c.Type != individual, "businessInfo", "is only for a BUSINESS customer")
		bad.oneOf("kycStatus", c.KYCStatus, verificationStatuses)
		bad.oneOf("kybStatus", c.KYBStatus, verificationStatuses)
	}
	return c, bad.refusal(), bad == nil
}

func (bad *fieldErrors) checkCustomer(c customer, protocol Protocol) {
	bad.unless(c.Type == individual || c.Type == business, "customerType", "must be INDIVIDUAL or BUSINESS")
	bad.checkContacts(c.Email, c.Phone)
	bad.unless(c.Phone == "" || protocol != May2026, "phoneNumber", "is not in protocol 2026-05")
}

func (x *exchange) createCustomer() reply {
	c, refusal, ok := x.customerInBody("platformCustomerId region " + updatableFields)
	if !ok {
		return refusal
	}
	c.ID, c.PlatformID = newID("Customer"), cmp.Or(c.PlatformID, uuid.NewString())
	var legalName string
	_ = json.Unmarshal(c.Business["legalName"], &legalName) // anything but a string is no name
	atOnce := x.wallets().Provisioning == atCustomerCreate
	switch {
	case c.Email == "" && atOnce && !x.december():
		return refuse(http.StatusBadRequest, "MISSING_MANDATORY_USER_INFO", "a Global Account needs the customer's email")
	case x.december() && c.Type == business && c.Business == nil:
		return badField("businessInfo", "is required for a BUSINESS customer")
	case x.december() && c.Type == business && legalName == "":
		return badField("businessInfo.legalName", "is required")
	case len(x.lookUp(platformKey(c.PlatformID))) > 0:
		return conflict("another customer has this platformCustomerId")
	case x.umaTaken(nil, c.UMAAddress):
		return umaConflict()
	}
	if refusal, ok := x.checkConsent(c); !ok {
		return refusal
	}
	a := newAccount(newID("InternalAccount"), c, x.timestamp())
	if atOnce && c.Email != "" {
		a.provision(newID("AuthMethod"))
	}
	x.add(a)
	x.subject = a
	return respond(http.StatusCreated, a.Customer.view())
}

func (x *exchange) umaTaken(a *account, address string) bool {
	return x.december() && address != "" && slices.ContainsFunc(x.lookUp(umaKey(address)), func(other *account) bool { return other != a })
}

func umaConflict() reply {
	return refuse(http.StatusConflict, "UMA_ADDRESS_EXISTS", "another customer has this umaAddress")
}

// checkConsent refuses a customer who has not accepted the agreements, if the emulator requires them.
func (x *exchange) checkConsent(c customer) (refusal reply, ok bool) {
	type consent struct {
		Type string `json:"type"`
	}
	var consents []consent
	_ = json.Unmarshal(c.Profile["agreementConsents"], &consents) // one that is malformed accepts nothing
	agreement := "LEAD_ACCOUNTHOLDER_CONSUMER_AGREEMENT"
	if c.Type == business {
		agreement = "LEAD_ACCOUNTHOLDER_COMMERCIAL_AGREEMENT"
	}
	switch {
	case !x.RequireConsent:
	case c.Profile["endUserTermsConsent"] == nil && !slices.Contains(consents, consent{"LIGHTSPARK_END_USER_TERMS"}):
		return refuse(http.StatusForbidden, "END_USER_TERMS_NOT_ACCEPTED", "the request does not accept LIGHTSPARK_END_USER_TERMS"), false
	case x.december() && !slices.Contains(consents, consent{agreement}):
		return refuse(http.StatusBadRequest, "ACCOUNTHOLDER_AGREEMENT_NOT_ACCEPTED", "agreementConsents does not have "+agreement), false
	}
	return reply{}, true
}

func noCustomer() reply { return refuse(http.StatusNotFound, "USER_NOT_FOUND", "customer not found") }

func (x *exchange) getCustomer() reply {
	if a := x.accountOf(x.id); a != nil {
		return respond(http.StatusOK, a.Customer.view())
	}
	return noCustomer()
}

func (x *exchange) updateCustomer() reply {
	update, refusal, ok := x.customerInBody(updatableFields)
	a := x.accountOf(x.id)
	switch {
	case a == nil:
		return noCustomer()
	case !ok:
		return refusal
	case update.Type != a.Customer.Type:
		return badField("customerType", "must be the customer's, "+a.Customer.Type)
	case update.Email != "" && update.Phone != "":
		return invalid("email and phoneNumber are updated in separate calls")
	case x.umaTaken(a, update.UMAAddress):
		return umaConflict()
	}
	c := &a.Customer
	for _, credentialType := range []string{emailOTP, smsOTP} {
		if contact := *update.contact(credentialType); contact != "" && contact != *c.contact(credentialType) {
			if answer, ok := x.changeContact(a, credentialType, contact); !ok {
				return answer
			}
		}
	}
	c.FullName, c.UMAAddress = cmp.Or(update.FullName, c.FullName), cmp.Or(update.UMAAddress, c.UMAAddress)
	c.KYCStatus, c.KYBStatus = cmp.Or(update.KYCStatus, c.KYCStatus), cmp.Or(update.KYBStatus, c.KYBStatus)
	c.Business, c.Profile, c.UpdatedAt = c.Business.with(update.Business), c.Profile.with(update.Profile), x.timestamp()
	if update.Currencies != nil {
		c.Currencies = update.Currencies
	}
	return respond(http.StatusOK, c.view())
}

// with returns o with the fields of update in place of its own.
func (o object) with(update object) object {
	merged := object{}
	maps.Copy(merged, o)
	maps.Copy(merged, update)
	return merged
}
