package emulator

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

// A customer is the reply of POST /_emulator/customers.
type customer struct {
	CustomerID, AccountID     string
	Credentials, BankAccounts []struct{ ID string }
	Sessions                  []struct{ ID, PublicKey, PrivateKey string }
}

const payer = `{"email":"kim@example.com","balance":10000000,"credentials":[{"type":"EMAIL_OTP","sessions":2}]`

func (r rig) customer(body string) (c customer) {
	r.Helper()
	must(0, json.Unmarshal([]byte(r.want(r.send("POST", "/_emulator/customers", body), 201, "").raw), &c))
	return c
}

// banksAt returns a funded customer whose bank account has a number that ends in suffix.
func (r rig) banksAt(suffix string) customer {
	r.Helper()
	return r.customer(payer + `,"bankAccounts":[{"accountNumber":"1234567` + suffix + `"}]}`)
}

func (c customer) key() *walletkey.PrivateKey {
	return must(walletkey.ParsePrivateKey(c.Sessions[0].PrivateKey))
}

func (r rig) quoteFor(c customer) answer {
	r.Helper()
	return r.want(r.send("POST", "/quotes", quoteBody(c.AccountID, c.BankAccounts[0].ID, "SENDING", 4e6)), 201, "")
}

func (r rig) withdraw(c customer) answer {
	r.Helper()
	quote := r.quoteFor(c)
	r.want(r.send("POST", "/quotes/"+quote.ID+"/execute", "", spend(c.key(), quote)...), 200, "PROCESSING")
	return quote
}

func (r rig) wantBalance(c customer, amount int) {
	r.Helper()
	r.want(r.send("GET", "/internal-accounts?customerId="+c.CustomerID, ""),
		200, fmt.Sprintf(`"balance":{"amount":%d,`, amount))
}

func TestOneRequestMakesACustomerWhoCanPay(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		kim, twin := r.customer(payer+"}"), r.customer(payer+"}")
		if kim.key().Public().Compressed() != kim.Sessions[0].PublicKey || kim.AccountID == twin.AccountID {
			t.Errorf("got %+v and %+v", kim, twin)
		}
		r.withdraw(kim)
		r.wantBalance(kim, 6e6)
		r.want(r.signed(kim.key(), "DELETE", "/auth/sessions/"+kim.Sessions[1].ID, ""), 204, "")
		r.want(r.signed(kim.key(), "DELETE", "/auth/sessions/"+twin.Sessions[1].ID, ""), 401, "")
		if r.stateFile != "" && strings.Contains(fmt.Sprint(folder(Config{StateFile: r.stateFile})), kim.key().Reveal()) {
			t.Error("the private key was stored")
		}

		// An age counts back from the emulator's clock.
		r.advance(48 * time.Hour)
		lee := r.customer("{\n\t\"fullName\": \"Zoë \\ud83d\\ude00 \u0085\\/\", \"bankAccounts\": []," +
			`"transactions":[{"amount":1,"createdAt":"1h"}]}`)
		tomorrow := time.Now().Add(24 * time.Hour).UTC().Format(time.RFC3339)
		r.count(r.send("GET", "/transactions?startDate="+tomorrow+"&customerId="+lee.CustomerID, ""), 1)
		r.want(r.send("GET", "/customers/"+lee.CustomerID, ""), 200, "Zoë 😀 \u0085/")
		r.count(r.send("GET", "/customers/external-accounts?customerId="+lee.CustomerID, ""), 0)
	})
}

func TestABadCustomerAddsNothing(t *testing.T) {
	r := newRig(t, december())
	r.customer(`{"cards":[{"id":"Card:1"}]}`)
	before := r.send("GET", "/customers", "").TotalCount
	for _, test := range []struct {
		body   string
		status int
		says   string
	}{
		{`null`, 400, "JSON object"},
		{`{"accounts":[]}`, 400, `"message":"an account has no field`},
		{`{"balance":12.5}`, 400, `"message":"balance must be`},
		{`{"balance":1,"balance":2}`, 400, "given twice"},
		{`{"currencies":[{"code":"OUSD"}]}`, 400, "/_emulator/currencies"},
		{`{"bankAccounts":[{"routingNumber":"1"}]}`, 400, "9 digits"},
		{`{"transactions":[{"amount":1,"count":10000},{"amount":1}]}`, 400, "at most 10,000"},
		{`{"platformCustomerId":"dev"}`, 409, "platformCustomerId"},
		{`{"cards":[{"id":"Card:1"}]}`, 409, "Card:1"},
	} {
		r.want(r.send("POST", "/_emulator/customers", test.body), test.status, test.says)
	}
	if after := r.send("GET", "/customers", "").TotalCount; after != before {
		t.Errorf("there were %d customers, and are %d", before, after)
	}
}

func TestAFaultHitsOnlyItsCustomer(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		type request struct{ method, pattern, path, body string }
		requestsOf := func(name string) (customer, []request) {
			c := r.customer(payer + `,"platformCustomerId":"` + name + `","cards":[{"id":"` + name + `"}]}`)
			quote := r.quoteFor(c)
			return c, []request{
				{"GET", "/customers", "/customers?platformCustomerId=" + name, ""},
				{"GET", "/customers/*", "/customers/" + c.CustomerID, ""},
				{"GET", "/auth/sessions", "/auth/sessions?accountId=" + c.AccountID, ""},
				{"DELETE", "/auth/sessions/*", "/auth/sessions/" + c.Sessions[0].ID, ""},
				{"POST", "/auth/credentials", "/auth/credentials", `{"accountId":"` + c.AccountID + `"}`},
				{"POST", "/quotes", "/quotes", quoteBody(c.AccountID, "", "", 0)},
				{"POST", "/quotes/*/execute", "/quotes/" + quote.ID + "/execute", ""},
				{"GET", "/transactions", "/transactions?customerId=" + c.CustomerID, ""},
				{"GET", "/transactions/*", "/transactions/" + quote.TransactionID, ""},
				{"GET", "/cards/*", "/cards/" + name, ""},
			}
		}
		kim, kims := requestsOf("kim")
		lee, lees := requestsOf("lee")
		for i, mine := range kims {
			r.fault(mine.method, mine.pattern, `"error","customerId":"`+kim.CustomerID+`"`)
			if other := lees[i]; r.send(other.method, other.path, other.body).status == 500 {
				t.Errorf("it hit %v", other)
			}
			r.want(r.send(mine.method, mine.path, mine.body), 500, "a fault")
		}

		for _, id := range []string{kim.CustomerID, lee.CustomerID} {
			must(0, r.e.AddFault(t.Context(), Fault{Path: "/quotes", Kind: FaultError, CustomerID: id}))
		}
		r.want(r.send("DELETE", "/_emulator/faults?customerId="+kim.CustomerID, ""), 204, "")
		r.want(r.count(r.send("GET", "/_emulator/faults", ""), 1), 200, lee.CustomerID)
		r.count(r.send("GET", "/_emulator/faults?customerId="+kim.CustomerID, ""), 0)
		if r.e.AddFault(t.Context(), Fault{Path: "/quotes", Kind: FaultError, CustomerID: kim.AccountID}) == nil {
			t.Error("a fault that could never hit was set")
		}
	})
}

func TestTheBankNumberChoosesHowAPaymentEnds(t *testing.T) {
	bothStores(t, Config{}, func(r rig) {
		failing, slow, returning := r.banksAt("002"), r.banksAt("003"), r.banksAt("005")
		failed, late, returned := r.withdraw(failing), r.withdraw(slow), r.withdraw(returning)
		want := func(c customer, quote answer, says string, balance int) {
			t.Helper()
			r.wantBalance(c, balance)
			r.want(r.send("GET", "/transactions/"+quote.TransactionID, ""), 200, says)
			r.want(r.send("POST", "/quotes/"+quote.ID+"/execute", "", spend(c.key(), quote)...), 409, "")
		}
		want(failing, failed, "QUOTE_EXECUTION_FAILED", 10e6)
		want(returning, returned, `"status":"COMPLETED"`, 6e6)
		r.advance(5 * time.Minute)
		want(returning, returned, "PAYOUT_RETURNED", 10e6)
		want(slow, late, `"status":"PROCESSING"`, 6e6)
		must(0, r.e.Advance(t.Context(), time.Minute))
		want(slow, late, `"status":"COMPLETED"`, 6e6)
		want(returning, returned, `"status":"FAILED"`, 10e6)
	})
}

func TestNoProtocolPaysMoneyThatIsNotThere(t *testing.T) {
	for _, protocol := range []Protocol{May2026, August2026, December2026} {
		r := newRig(t, Config{Protocol: protocol})
		kim := r.customer(payer + "}")
		third := r.quoteFor(kim)
		r.withdraw(kim)
		r.withdraw(kim)
		r.want(r.send("POST", "/quotes/"+third.ID+"/execute", "", spend(kim.key(), third)...), 400, "insufficient")
		r.want(r.send("POST", "/quotes", quoteBody(kim.AccountID, kim.BankAccounts[0].ID, "SENDING", 4e6)),
			400, "insufficient")
		r.wantBalance(kim, 2e6)
	}
}

func TestPlaceholdersAreWithdrawn(t *testing.T) {
	for _, config := range []Config{{Protocol: Latest, HostedSandbox: true}, {Production: true}} {
		r := newRig(t, config)
		kim := r.customer(`{"email":"kim@example.com","credentials":[{"type":"PASSKEY"}]}`)
		c := r.send("PATCH", privacyPath, privacyOn)
		r.want(r.send("PATCH", privacyPath, privacyOn, "Grid-Wallet-Signature", sandboxSignature, "Request-Id", c.RequestID),
			401, "withdrawn")
		path := "/auth/credentials/" + kim.Credentials[1].ID
		c = r.send("POST", path+"/challenge", keyBody(must(walletkey.Generate()).Public().Compressed()))
		const assertion = `{"type":"PASSKEY","assertion":{"signature":"sandbox-valid-passkey-signature"}}`
		r.want(r.send("POST", path+"/verify", assertion, "Request-Id", c.RequestID), 401, "withdrawn")
	}
	if _, err := New(Config{Production: true, HostedSandbox: true}); err == nil {
		t.Error("production took the sandbox's shortcuts")
	}
}

func TestProductionsPayloadsDoNotSurviveBeingWrittenAgain(t *testing.T) {
	r := newRig(t, Config{Protocol: Latest, Production: true})
	wrong, _ := r.proof(OTP)
	r.want(r.send("POST", r.verifyPath(), wrong), 400, "INVALID_INPUT")
	target := r.send("POST", "/auth/credentials/"+r.email+"/challenge", "").OTPEncryptionTargetBundle
	if err := must(walletkey.ParseEnvelope(target)).Verify(Signer()); err != nil {
		t.Error(err)
	}
	login, _ := seal(target, must(r.e.Inbox(t.Context(), ""))[0].Code)
	kim := r.customer(payer + "}")
	r.withdraw(kim)
	for _, payload := range []string{
		r.want(r.send("POST", r.verifyPath(), login), 202, "").PayloadToSign,
		r.send("PATCH", privacyPath, privacyOn).PayloadToSign,
		r.quoteFor(kim).PaymentInstructions[1].AccountOrWalletInfo.PayloadToSign,
	} {
		var fields map[string]json.RawMessage
		must(0, json.Unmarshal([]byte(payload), &fields))
		var compact bytes.Buffer
		must(0, json.Compact(&compact, []byte(payload)))
		spaced := strings.NewReplacer(`":`, `": `, `,"`, `, "`).Replace(compact.String())
		if sorted := string(must(json.Marshal(fields))); sorted == compact.String() {
			t.Errorf("%s is sorted", payload)
		}
		if payload == compact.String() || payload == spaced {
			t.Errorf("%s has a library's spacing", payload)
		}
	}
}
