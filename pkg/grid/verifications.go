package grid

import (
	"context"
	"net/http"
)

// A Verification is Grid's answer to a customer's KYC or KYB submission.
type Verification struct {
	// Status is such as APPROVED, IN_PROGRESS, RESOLVE_ERRORS or REJECTED.
	Status string `json:"verificationStatus"`
	// Errors say what keeps the verification from going on.
	Errors []VerificationError `json:"errors"`
}

// A VerificationError is one field or document that is missing or wrong.
type VerificationError struct {
	Reason string `json:"reason"`
}

func (v Verification) missing() string { return lacks("verificationStatus", v.Status == "") }

// VerifyCustomer submits a customer for KYC or KYB. Grid refuses one whom it has already approved or rejected.
func (c *Client) VerifyCustomer(ctx context.Context, customerID string) (Verification, error) {
	type submission struct {
		CustomerID string `json:"customerId"`
	}
	req := Request{Method: http.MethodPost, Path: "/verifications"}
	return callWith[Verification](ctx, c, req, submission{customerID}, nil)
}
