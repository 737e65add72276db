package emulator

import (
	"fmt"
	"testing"
)

const person = `{"customerType":"INDIVIDUAL","email":"new@example.com"}`

func company(registrationNumber string) string {
	return fmt.Sprintf(`{"customerType":"BUSINESS","email":"new@example.com","businessInfo":{"legalName":"Acme",
		"country":"US","taxId":"47-1234567","incorporatedOn":"2018-03-14","registrationNumber":%q}}`, registrationNumber)
}

func (r rig) submit(customerID string) answer {
	return r.send("POST", "/verifications", `{"customerId":"`+customerID+`"}`)
}

func (r rig) accountsOf(customerID string) answer {
	return r.send("GET", "/customers/internal-accounts?customerId="+customerID, "")
}

func TestAnAccountWaitsForConsent(t *testing.T) {
	config := Config{Protocol: December2026, AwaitConsent: true, Currencies: []string{"OUSD"}}
	bothStores(t, config, func(r rig) {
		id := r.want(r.send("POST", "/customers", person), 201, "").ID
		r.want(r.send("PATCH", "/customers/"+id, `{"customerType":"INDIVIDUAL","fullName":"Jo"}`), 200, "")
		r.count(r.accountsOf(id), 0)
		r.want(r.count(r.send("GET", "/internal-accounts", ""), 2), 200, `"totalCount":2`)
		r.want(r.send("GET", "/_emulator/page/customers?search="+id, ""), 200, `"accounts":[]`)

		const consent = `{"customerType":"INDIVIDUAL","agreementConsents":[{"type":"LIGHTSPARK_END_USER_TERMS"}]}`
		for range 2 {
			r.want(r.send("PATCH", "/customers/"+id, consent), 200, "")
			r.count(r.list("credentials", r.count(r.accountsOf(id), 2).Data[0].ID), 1)
			r.count(r.send("GET", "/internal-accounts", ""), 4)
		}
	})
}

func TestVerification(t *testing.T) {
	for _, test := range []struct {
		setting  Verification
		customer string
		created  string
		status   int
		answer   string
		accounts int
	}{
		{"", company("5523002"), `"kybStatus":"APPROVED"`, 400, "already APPROVED", 1},
		{WantDocuments, person, `"kycStatus":"UNVERIFIED"`, 200, "MISSING_IDENTITY_DOCUMENT", 0},
		{WantDocuments, company("5523041"), `"kybStatus":"UNVERIFIED"`, 200, "RESOLVE_ERRORS", 0},
		{SkipPaperwork, person, `"kycStatus":"APPROVED"`, 400, "already APPROVED", 1},
		{SkipPaperwork, company("5523041"), `"kybStatus":"UNVERIFIED"`, 200, "APPROVED", 1},
		{SkipPaperwork, company("5523001"), `"kybStatus":"UNVERIFIED"`, 200, "RESOLVE_ERRORS", 0},
		{SkipPaperwork, company("5523002"), `"kybStatus":"UNVERIFIED"`, 200, "REJECTED", 0},
		{SkipPaperwork, company("5523003"), `"kybStatus":"UNVERIFIED"`, 200, "RESOLVE_ERRORS", 0},
	} {
		r := newRig(t, Config{Verification: test.setting})
		id := r.want(r.send("POST", "/customers", test.customer), 201, test.created).ID
		if test.status == 200 {
			r.count(r.accountsOf(id), 0)
		}
		r.want(r.submit(id), test.status, test.answer)
		r.count(r.accountsOf(id), test.accounts)
	}

	r := newRig(t, Config{Protocol: December2026, Verification: WantDocuments})
	r.want(r.submit("Customer:nobody"), 404, "USER_NOT_FOUND")
	r.want(r.send("POST", "/customers", `{"customerType":"BUSINESS","businessInfo":{"legalName":"Acme"}}`),
		400, "businessInfo.country is required; businessInfo.taxId is required; businessInfo.incorporatedOn")
	id := r.send("POST", "/customers", person).ID
	r.want(r.send("PATCH", "/customers/"+id, `{"customerType":"INDIVIDUAL","kycStatus":"APPROVED"}`), 200, "")
	r.count(r.accountsOf(id), 1)

	if _, err := New(Config{Verification: "none"}); err == nil {
		t.Error("it took an unknown kind of verification")
	}
}

func TestA400ForAWrongCodeCountsAsAFailure(t *testing.T) {
	for _, protocol := range []Protocol{May2026, December2026} {
		r := newRig(t, Config{Protocol: protocol, WrongCodeIs400: true})
		wrong, _ := r.proof("123456")
		for range maxFailures {
			r.want(r.send("POST", r.verifyPath(), wrong), 400, "INVALID_INPUT")
		}
		r.want(r.send("POST", r.verifyPath(), wrong), 429, "RATE_LIMITED")
	}
}
