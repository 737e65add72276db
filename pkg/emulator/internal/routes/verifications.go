package routes

import (
	"net/http"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// resolveErrors is the status of a verification that needs more from the platform.
const resolveErrors = "RESOLVE_ERRORS"

type verification struct {
	ID         string              `json:"id"`
	CustomerID string              `json:"customerId"`
	Status     string              `json:"verificationStatus"`
	Errors     []verificationError `json:"errors"`
	CreatedAt  time.Time           `json:"createdAt"`
}

type verificationError struct {
	ResourceID string   `json:"resourceId"`
	Type       string   `json:"type"`
	Documents  []string `json:"acceptedDocumentTypes"`
	Reason     string   `json:"reason"`
}

// startsUnverified reports whether a new customer of this type has to be submitted for verification.
func (x *exchange) startsUnverified(customerType string) bool {
	if x.Verification == model.SkipPaperwork {
		return customerType == model.Business
	}
	return x.Verification == model.WantDocuments
}

// checkVerifiable refuses a business that lacks a field which the strictest platform needs.
func (x *exchange) checkVerifiable(customer model.Customer) *reply {
	if x.Verification == "" || customer.Type != model.Business {
		return nil
	}
	var problems model.FieldErrors
	for _, name := range []string{"legalName", "country", "taxId", "incorporatedOn"} {
		problems.Require(customer.BusinessField(name) != "", "businessInfo."+name, "is required")
	}
	return badFields(problems)
}

func (x *exchange) verifyCustomer() *reply {
	type request struct {
		CustomerID string `json:"customerId"`
	}
	body, refusal := parseBody[request](x)
	if refusal != nil {
		return refusal
	}
	if body.CustomerID == "" {
		return badField("customerId", "is required")
	}
	account := x.AccountOfCustomer(body.CustomerID)
	if account == nil {
		return customerNotFound()
	}
	customer := &account.Customer
	if status := customer.Status(); status == model.Approved || status == model.Rejected {
		return invalid("the customer is already " + status)
	}

	result := verification{
		ID:         newID("Verification"),
		CustomerID: customer.ID,
		Status:     x.decide(*customer),
		Errors:     []verificationError{},
		CreatedAt:  x.timestamp(),
	}
	if result.Status == resolveErrors {
		result.Errors = append(result.Errors, missingDocument(*customer))
		return respond(http.StatusOK, result)
	}
	customer.SetStatus(result.Status)
	customer.UpdatedAt = x.timestamp()
	x.openIfReady(account)
	return respond(http.StatusOK, result)
}

// decide returns the status of a verification. The emulator takes no documents, so
// a customer who needs them is approved only by a PATCH of kycStatus or kybStatus.
func (x *exchange) decide(customer model.Customer) string {
	number := customer.BusinessField("registrationNumber")
	switch {
	case x.Verification == model.WantDocuments:
		return resolveErrors
	case strings.HasSuffix(number, "001") || strings.HasSuffix(number, "003"):
		return resolveErrors
	case strings.HasSuffix(number, "002"):
		return model.Rejected
	default:
		return model.Approved
	}
}

func missingDocument(customer model.Customer) verificationError {
	if customer.Type == model.Business {
		return verificationError{
			ResourceID: customer.ID,
			Type:       "MISSING_LEGAL_PRESENCE_DOCUMENT",
			Documents:  []string{"CERTIFICATE_OF_INCORPORATION"},
			Reason:     "a certificate of incorporation is required",
		}
	}
	return verificationError{
		ResourceID: customer.ID,
		Type:       "MISSING_IDENTITY_DOCUMENT",
		Documents:  []string{"PASSPORT"},
		Reason:     "an identity document is required",
	}
}
