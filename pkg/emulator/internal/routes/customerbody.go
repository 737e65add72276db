package routes

import (
	"regexp"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// updatableFields returns the fields that both a create and an update take, besides the profile's.
func updatableFields() []string {
	return []string{
		"customerType", "umaAddress", "email", "phoneNumber", "fullName", "businessInfo", "currencies",
		"kycStatus", "kybStatus",
		"identifier", // Grid never shows it again, so the emulator does not keep it.
	}
}

// profileFields returns the fields that go in a customer's Profile.
func profileFields() []string {
	return []string{
		"address", "birthDate", "nationality", "idType", "countryOfIssuance",
		"endUserTermsConsent", "agreementConsents",
		"annualIncomeRange", "netWorthRange", "pepStatus",
		"expectedMonthlyTransactionCount", "expectedMonthlyTransactionVolume",
		"purposeOfAccount", "purposeOfAccountOtherDescription",
		"sourceOfFundsCategories", "sourceOfFundsOtherDescription",
		"sourceOfWealthCategories", "sourceOfWealthOtherDescription",
	}
}

// readCustomer reads the body of a create or an update. extraFields are those that only this route takes.
func (x *exchange) readCustomer(extraFields ...string) (model.Customer, *reply) {
	customer, refusal := decodeBody[model.Customer](x)
	if refusal != nil {
		return customer, refusal
	}
	if refusal := x.allowFields(slices.Concat(extraFields, updatableFields(), profileFields())...); refusal != nil {
		return customer, refusal
	}
	if slices.Contains(x.ignored, "currencies") {
		customer.Currencies = nil // A list of the wrong type decodes to empty codes.
	}
	sent, _ := decodeBody[model.Object](x)
	customer.Profile = model.Object{}
	for _, name := range profileFields() {
		if value, ok := sent[name]; ok {
			customer.Profile[name] = value
		}
	}

	var problems model.FieldErrors
	problems.CheckCustomer(customer, x.Protocol)
	if x.December() {
		problems = append(problems, checkDecemberCustomer(customer)...)
	}
	return customer, badFields(problems)
}

// checkDecemberCustomer makes the checks that the older protocols leave out.
func checkDecemberCustomer(customer model.Customer) model.FieldErrors {
	var problems model.FieldErrors
	if customer.UMAAddress != "" {
		isUMA := regexp.MustCompile(`^\$[^@\s]+@[^@\s]+$`).MatchString(customer.UMAAddress)
		problems.Require(isUMA, "umaAddress", "is not of the form $name@domain")
	}
	if birthDate := customer.Profile["birthDate"]; birthDate != nil {
		const quotedDate = `"` + time.DateOnly + `"`
		_, err := time.Parse(quotedDate, string(birthDate))
		problems.Require(err == nil, "birthDate", "is not a date such as 1990-01-15")
	}
	if customer.Business != nil && customer.Type == model.Individual {
		problems.Add("businessInfo", "is only for a BUSINESS customer")
	}
	statuses := []string{"UNVERIFIED", "PENDING", "APPROVED", "REJECTED", "HOLD"}
	problems.OneOf("kycStatus", customer.KYCStatus, statuses...)
	problems.OneOf("kybStatus", customer.KYBStatus, statuses...)
	return problems
}
