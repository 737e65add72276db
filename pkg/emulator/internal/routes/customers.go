package routes

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"gridauth/pkg/emulator/internal/model"
)

// customerView returns a customer as Grid shows it.
func (x *exchange) customerView(customer model.Customer) json.RawMessage {
	customer.SetStatus(customer.Status())
	if len(customer.Currencies) == 0 {
		customer.Currencies = x.Currencies()
	}

	profile := customer.Profile
	customer.Profile = nil
	if len(profile) == 0 {
		return toJSON(customer)
	}
	// Grid shows the profile's fields beside the others, so the two objects are joined.
	head := bytes.TrimSuffix(toJSON(customer), []byte("}"))
	tail := bytes.TrimPrefix(toJSON(profile), []byte("{"))
	return slices.Concat(head, []byte(","), tail)
}

func (x *exchange) createCustomer() *reply {
	customer, refusal := x.readCustomer("platformCustomerId", "region")
	if refusal != nil {
		return refusal
	}
	customer.ID = newID("Customer")
	customer.PlatformID = cmp.Or(customer.PlatformID, uuid.NewString())
	if refusal := x.checkNewCustomer(customer); refusal != nil {
		return refusal
	}
	if refusal := x.checkConsent(customer); refusal != nil {
		return refusal
	}

	if x.startsUnverified(customer.Type) && customer.KYCStatus == "" && customer.KYBStatus == "" {
		customer.SetStatus(model.Unverified)
	}

	account := model.NewAccount(newID("InternalAccount"), customer, x.timestamp())
	for _, code := range x.OtherCurrencies {
		account.OpenCurrency(code, x.timestamp())
	}
	account.Unopened = true
	x.openIfReady(account)
	x.Add(account)
	x.subject = account
	return respond(http.StatusCreated, x.customerView(account.Customer))
}

// openIfReady opens a new customer's account, once all that the settings ask for is on file.
func (x *exchange) openIfReady(account *model.Account) {
	awaitsConsent := x.AwaitConsent && !hasAccepted(account.Customer, endUserTerms)
	awaitsVerification := x.Verification != "" && account.Customer.Status() != model.Approved
	if !account.Unopened || awaitsConsent || awaitsVerification {
		return
	}
	account.Unopened = false
	for _, each := range account.CurrencyAccounts() {
		each.CreatedAt = x.timestamp()
		each.UpdatedAt = x.timestamp()
	}
	if x.provisionsAtCreate() && account.Customer.Email != "" {
		account.Provision(newID("AuthMethod"))
	}
}

func (x *exchange) provisionsAtCreate() bool {
	return x.WalletConfig().Provisioning == model.AtCustomerCreate
}

func (x *exchange) checkNewCustomer(customer model.Customer) *reply {
	if !x.December() && x.provisionsAtCreate() && customer.Email == "" {
		return missingUserInfo("a Global Account needs the customer's email")
	}
	if x.December() && customer.Type == model.Business {
		if customer.Business == nil {
			return badField("businessInfo", "is required for a BUSINESS customer")
		}
		if customer.LegalName() == "" {
			return badField("businessInfo.legalName", "is required")
		}
	}
	if refusal := x.checkVerifiable(customer); refusal != nil {
		return refusal
	}
	if refusal := checkSize("customer", customer); refusal != nil {
		return refusal
	}
	if len(x.LookUp(model.PlatformIDKey(customer.PlatformID))) > 0 {
		return conflict("another customer has this platformCustomerId")
	}
	return x.checkUMAIsFree(nil, customer.UMAAddress)
}

// checkUMAIsFree refuses, under December2026, an address that any account but own has. For a new customer, own is nil.
func (x *exchange) checkUMAIsFree(own *model.Account, address string) *reply {
	if !x.December() || address == "" {
		return nil
	}
	for _, other := range x.LookUp(model.UMAKey(address)) {
		if other != own {
			return refuse(http.StatusConflict, "UMA_ADDRESS_EXISTS", "another customer has this umaAddress")
		}
	}
	return nil
}

func (x *exchange) getCustomer() *reply {
	account := x.AccountOfCustomer(x.id)
	if account == nil {
		return customerNotFound()
	}
	return respond(http.StatusOK, x.customerView(account.Customer))
}

func (x *exchange) updateCustomer() *reply {
	update, refusal := x.readCustomer()
	account := x.AccountOfCustomer(x.id)
	switch {
	case account == nil:
		return customerNotFound()
	case refusal != nil:
		return refusal
	case update.Type != account.Customer.Type:
		return badField("customerType", "must be the customer's, "+account.Customer.Type)
	case update.Email != "" && update.Phone != "":
		return invalid("email and phoneNumber are updated in separate calls")
	}
	if refusal := x.checkUMAIsFree(account, update.UMAAddress); refusal != nil {
		return refusal
	}
	if refusal := checkSize("customer", withUpdate(account.Customer, update)); refusal != nil {
		return refusal
	}

	customer := &account.Customer
	for _, credentialType := range []string{model.EmailOTP, model.SMSOTP} {
		contact := update.Contact(credentialType)
		if contact == "" || contact == customer.Contact(credentialType) {
			continue
		}
		if answer := x.changeContact(account, credentialType, contact); answer != nil {
			return answer
		}
	}
	*customer = withUpdate(*customer, update)
	customer.UpdatedAt = x.timestamp()
	x.openIfReady(account)
	return respond(http.StatusOK, x.customerView(*customer))
}

// withUpdate returns a customer with the fields of an update, apart from the contacts.
func withUpdate(customer, update model.Customer) model.Customer {
	customer.FullName = cmp.Or(update.FullName, customer.FullName)
	customer.UMAAddress = cmp.Or(update.UMAAddress, customer.UMAAddress)
	customer.KYCStatus = cmp.Or(update.KYCStatus, customer.KYCStatus)
	customer.KYBStatus = cmp.Or(update.KYBStatus, customer.KYBStatus)
	customer.Business = customer.Business.With(update.Business)
	customer.Profile = customer.Profile.With(update.Profile)
	if update.Currencies != nil {
		customer.Currencies = update.Currencies
	}
	return customer
}

// deleteCustomer only marks the customer. Grid does not say what becomes of the wallet, so here it stays as it is.
func (x *exchange) deleteCustomer() *reply {
	account := x.AccountOfCustomer(x.id)
	if account == nil {
		return customerNotFound()
	}
	if account.Customer.Deleted() {
		return refuse(http.StatusGone, "CUSTOMER_DELETED", "the customer has been deleted")
	}
	account.Customer.MarkDeleted()
	account.Customer.UpdatedAt = x.timestamp()
	return respond(http.StatusOK, x.customerView(account.Customer))
}

func customerNotFound() *reply {
	return refuse(http.StatusNotFound, "USER_NOT_FOUND", "customer not found")
}

func missingUserInfo(message string) *reply {
	return refuse(http.StatusBadRequest, "MISSING_MANDATORY_USER_INFO", message)
}
