package emulator

import (
	"cmp"
	"iter"
	"net/http"
	"regexp"
	"slices"
)

// A bankAccount is an external account in USD, the only kind that the emulator has.
type bankAccount struct {
	ID     string `json:"id"`
	Status string `json:"status"`
	bankRequest
}

type bankRequest struct {
	CustomerID     string   `json:"customerId"`
	Currency       string   `json:"currency"`
	PlatformID     string   `json:"platformAccountId,omitempty"`
	Ownership      string   `json:"ownershipType,omitempty"`
	DefaultDeposit bool     `json:"defaultUmaDepositAccount,omitempty"`
	Info           bankInfo `json:"accountInfo"`
}

type bankInfo struct {
	Type                string   `json:"accountType"`
	Number              string   `json:"accountNumber"`
	Routing             string   `json:"routingNumber"`
	Rails               []string `json:"paymentRails"`
	Beneficiary         object   `json:"beneficiary"`
	Kind                string   `json:"bankAccountType,omitempty"`
	Bank                string   `json:"bankName,omitempty"`
	Note                string   `json:"fiToFiInformation,omitempty"`
	Intermediary        string   `json:"intermediaryBankName,omitempty"`
	IntermediaryRouting string   `json:"intermediaryRoutingNumber,omitempty"`
}

// usdRails are the ways to pay a USD bank account. They make no difference here.
const usdRails = "ACH WIRE RTP FEDNOW"

func (x *exchange) addBankAccount() reply {
	// The type comes first: another type's fields would be refused as unknown.
	if body, _, ok := decode[bankRequest](x); ok && body.Info.Type != "USD_ACCOUNT" {
		return badField("accountInfo.accountType", "must be USD_ACCOUNT: the emulator has no other rail")
	}
	body, refusal, ok := parse[bankRequest](x)
	if !ok {
		return refusal
	}
	a, info := x.accountOf(body.CustomerID), &body.Info
	routing, _ := regexp.MatchString(`^\d{9}$`, info.Routing)
	name := map[string]string{`"INDIVIDUAL"`: "fullName", `"BUSINESS"`: "legalName"}[string(info.Beneficiary["beneficiaryType"])]
	var bad fieldErrors
	bad.unless(a != nil, "customerId", "must be a customer's id")
	bad.unless(body.Currency == usd().Code, "currency", "must be USD")
	bad.unless(info.Number != "", "accountInfo.accountNumber", "is required")
	bad.unless(routing, "accountInfo.routingNumber", "must be 9 digits")
	bad.unless(name != "", "accountInfo.beneficiary.beneficiaryType", "must be INDIVIDUAL or BUSINESS")
	bad.unless(name == "" || info.Beneficiary[name] != nil, "accountInfo.beneficiary."+name, "is required")
	bad.unless(len(info.Number) <= 34, "accountInfo.accountNumber", "is over 34 characters")
	bad.oneOf("ownershipType", body.Ownership, "FIRST_PARTY THIRD_PARTY")
	bad.oneOf("accountInfo.bankAccountType", info.Kind, "CHECKING SAVINGS")
	for _, rail := range info.Rails {
		bad.oneOf("accountInfo.paymentRails", rail, usdRails)
	}
	if bad != nil {
		return bad.refusal()
	}
	if slices.ContainsFunc(a.BankAccounts, func(b *bankAccount) bool { return b.PlatformID == body.PlatformID && b.PlatformID != "" }) {
		return conflict("the customer has another external account with this platformAccountId")
	}
	if len(info.Rails) == 0 {
		info.Rails = []string{"ACH"}
	}
	b := &bankAccount{newID("ExternalAccount"), "ACTIVE", body}
	a.BankAccounts = append(a.BankAccounts, b)
	return respond(http.StatusCreated, b)
}

func (x *exchange) listBankAccounts() reply {
	customerID, currency := x.query.Get("customerId"), x.query.Get("currency")
	var all []*bankAccount
	for _, a := range x.lookUp(cmp.Or(customerID, hasBankAccounts)) {
		if (customerID == "" || a.Customer.ID == customerID) && (currency == "" || currency == usd().Code) {
			all = append(all, a.BankAccounts...)
		}
	}
	items := func(s span) iter.Seq[position] {
		return func(yield func(position) bool) {
			for i := range all {
				if p := (position{serial: i}); s.has(p) && !yield(p) {
					return
				}
			}
		}
	}
	return respondPage(x, everywhere(), items, func(p position) *bankAccount { return all[p.serial] })
}
