package routes

import (
	"cmp"
	"net/http"

	"gridauth/pkg/emulator/internal/model"
)

// usdRails returns the ways to pay a USD bank account. They make no difference here.
func usdRails() []string {
	return []string{"ACH", "WIRE", "RTP", "FEDNOW"}
}

func (x *exchange) addBankAccount() *reply {
	// The type is checked first, since another type's fields would be refused as unknown.
	details, refusal := decodeBody[model.BankDetails](x)
	if refusal != nil {
		return refusal
	}
	if details.Info.Type != "USD_ACCOUNT" {
		return badField("accountInfo.accountType", "must be USD_ACCOUNT: the emulator has no other rail")
	}
	if _, refusal := parseBody[model.BankDetails](x); refusal != nil {
		return refusal
	}

	account := x.AccountOfCustomer(details.CustomerID)
	var problems model.FieldErrors
	problems.Require(account != nil, "customerId", "must be a customer's id")
	problems = append(problems, checkBankDetails(details)...)
	if problems != nil {
		return badFields(problems)
	}
	for _, other := range account.BankAccounts {
		if details.PlatformID != "" && other.PlatformID == details.PlatformID {
			return conflict("the customer has another external account with this platformAccountId")
		}
	}

	if len(details.Info.Rails) == 0 {
		details.Info.Rails = []string{"ACH"}
	}
	bank := &model.BankAccount{ID: newID("ExternalAccount"), Status: "ACTIVE", BankDetails: details}
	if refusal := checkSize("external account", bank); refusal != nil {
		return refusal
	}
	account.BankAccounts = append(account.BankAccounts, bank)
	return respond(http.StatusCreated, bank)
}

func checkBankDetails(details model.BankDetails) model.FieldErrors {
	info := details.Info
	var problems model.FieldErrors
	problems.Require(details.Currency == usd().Code, "currency", "must be USD")
	problems.CheckBankNumbers("accountInfo.", info)
	switch string(info.Beneficiary["beneficiaryType"]) {
	case `"INDIVIDUAL"`:
		problems.Require(info.Beneficiary["fullName"] != nil, "accountInfo.beneficiary.fullName", "is required")
	case `"BUSINESS"`:
		problems.Require(info.Beneficiary["legalName"] != nil, "accountInfo.beneficiary.legalName", "is required")
	default:
		problems.Add("accountInfo.beneficiary.beneficiaryType", "must be INDIVIDUAL or BUSINESS")
	}
	problems.OneOf("ownershipType", details.Ownership, "FIRST_PARTY", "THIRD_PARTY")
	problems.OneOf("accountInfo.bankAccountType", info.Kind, "CHECKING", "SAVINGS")
	for _, rail := range info.Rails {
		problems.OneOf("accountInfo.paymentRails", rail, usdRails()...)
	}
	return problems
}

func (x *exchange) listBankAccounts() *reply {
	customerID := x.query.Get("customerId")
	var banks []*model.BankAccount
	if passesFilter(x.query.Get("currency"), usd().Code) {
		for _, account := range x.LookUp(cmp.Or(customerID, model.AnyBankAccountKey)) {
			if passesFilter(customerID, account.Customer.ID) {
				banks = append(banks, account.BankAccounts...)
			}
		}
	}
	return respondPageOf(x, banks)
}
