package emulator

import (
	"fmt"
	"strings"
	"testing"

	"gridauth/pkg/emulator/internal/seed"
	"gridauth/pkg/walletkey"
)

func bankBody(customerID string) string {
	return `{"customerId":"` + customerID + `","currency":"USD","platformAccountId":"checking",
		"accountInfo":{"accountType":"USD_ACCOUNT","accountNumber":"1234567890","routingNumber":"021000021",
		"beneficiary":{"beneficiaryType":"INDIVIDUAL","fullName":"Jane Doe"}}}`
}

func quoteBody(from, to, side string, amount int64) string {
	return fmt.Sprintf(`{"source":{"sourceType":"ACCOUNT","accountId":%q},
		"destination":{"destinationType":"ACCOUNT","accountId":%q},
		"lockedCurrencySide":%q,"lockedCurrencyAmount":%d,"description":"Rent"}`, from, to, side, amount)
}

func spend(key *walletkey.PrivateKey, quote answer) []string {
	wallet := quote.PaymentInstructions[len(quote.PaymentInstructions)-1].AccountOrWalletInfo
	return []string{"Grid-Wallet-Signature", must(key.Stamp([]byte(wallet.PayloadToSign)))}
}

// An exchanged is a reply, with the method and the path that Grid's description has for it.
type exchanged struct {
	method, described string
	answer
}

// quickstart follows the eight steps of Grid's guide, and looks at what they did.
func (r rig) quickstart() (seen []exchanged) {
	do := func(method, described, id, body string, status int, says string, headers ...string) answer {
		r.Helper()
		path := described
		if before, rest, found := strings.Cut(described, "{"); found {
			path = before + id + rest[strings.Index(rest, "}")+1:]
		}
		a := r.want(r.send(method, path, body, headers...), status, says)
		seen = append(seen, exchanged{method, described, a})
		return a
	}
	customer, account := r.open(`"customerType":"INDIVIDUAL","platformCustomerId":"ind-9f84e0c2","region":"US",
		"email":"jane@example.com","fullName":"Jane Doe","birthDate":"1990-01-15","nationality":"US"`)
	jane := r.as(r.list("credentials", account).Data[0].ID)
	do("POST", "/sandbox/internal-accounts/{accountId}/fund", account, `{"amount":1000000000}`,
		200, `"balance":{"amount":1000000000`)
	bank := do("POST", "/customers/external-accounts", "", bankBody(customer), 201, "ExternalAccount:").ID
	body := quoteBody(account, bank, "SENDING", 10_000_000)
	// The figures are those of the guide's example.
	quote := do("POST", "/quotes", "", body,
		201, `"totalSendingAmount":10000000,"totalReceivingAmount":975`, "Idempotency-Key", "k")
	do("POST", "/quotes", "", body, 201, quote.raw, "Idempotency-Key", "k")
	do("GET", "/transactions/{transactionId}", quote.TransactionID, "", 200, `"status":"PENDING"`)
	_, key := jane.login()
	const execute = "/quotes/{quoteId}/execute"
	do("POST", execute, quote.ID, "", 401, "WALLET_SIGNATURE_MISSING", "Idempotency-Key", "unstamped")
	paid := do("POST", execute, quote.ID, "",
		200, `"status":"PROCESSING"`, append(spend(key, quote), "Idempotency-Key", "k")...)
	do("POST", execute, quote.ID, "", 200, paid.raw, append(spend(key, quote), "Idempotency-Key", "k")...)
	do("POST", execute, quote.ID, "", 409, "has been executed", append(spend(key, quote), "Idempotency-Key", "other")...)

	r.want(r.send("GET", "/internal-accounts?customerId="+customer, ""), 200, `"balance":{"amount":990000000`)
	do("GET", "/quotes/{quoteId}", quote.ID, "", 200, `"status":"COMPLETED"`)
	do("GET", "/quotes/{quoteId}", "Quote:none", "", 404, "QUOTE_NOT_FOUND")
	do("GET", "/transactions/{transactionId}", quote.TransactionID, "", 200, `"status":"COMPLETED"`)
	r.count(do("GET", "/customers/external-accounts", "", "", 200, bank), 1)
	do("POST", "/customers/external-accounts", "", bankBody(customer), 409, "platformAccountId")
	do("POST", "/customers/external-accounts", "", bankBody("nobody"), 400, "customerId")
	do("GET", "/config", "", "", 200, "")
	do("PATCH", "/config", "", `{"embeddedWalletConfig":{"appName":"App"}}`, 200, "App")
	return seen
}

func TestQuickstart(t *testing.T) {
	bothStores(t, december(), func(r rig) { r.quickstart() })
	bothProtocols(t, func(r rig) { r.quickstart() })
}

func TestQuickstartFollowsGridsDescription(t *testing.T) {
	t.Parallel()
	document := describedIn(t, "openapi-2026-08-spend.yaml")
	for _, protocol := range []Protocol{August2026, December2026} {
		for _, x := range newRig(t, Config{Protocol: protocol}).quickstart() {
			if err := x.fits(document); err != nil {
				t.Errorf("%s: %s %s: %v", protocol, x.method, x.described, err)
			}
			x.raw = strings.Replace(x.raw, `"status":`, `"state":`, 1)
			if strings.Contains(x.described, "/quotes") && x.fits(document) == nil {
				t.Errorf("%s %s passes without its status", x.method, x.described)
			}
		}
	}
}

func TestDecemberQuotesAreStrict(t *testing.T) {
	r := newRig(t, december())
	_, key := r.login()
	bank := r.send("POST", "/customers/external-accounts", bankBody(seed.GeneratedID("Customer", 0))).ID
	anothers := r.send("POST", "/customers/external-accounts", bankBody(seed.GeneratedID("Customer", 1))).ID
	r.send("POST", "/sandbox"+privacyPath+"/fund", `{"amount":2000000}`)
	for body, says := range map[string]string{
		`{"source":{"accountId":"` + AccountID + `"}}`:                 `"field":"lockedCurrencyAmount"`,
		quoteBody(AccountID, anothers, "SENDING", 1e6):                 `"field":"destination.accountId"`,
		quoteBody(AccountID, bank, "SENDING", fee):                     "after the fee",
		quoteBody(AccountID, bank, "RECEIVING", 1<<62):                 "at most",
		quoteBody(AccountID, bank, "RECEIVING", 200-fee/usdbPerCent+1): "insufficient funds",
	} {
		r.want(r.send("POST", "/quotes", body), 400, says)
	}
	bankRequest := bankBody(seed.GeneratedID("Customer", 0))
	for _, test := range []struct{ path, body, before, field, value string }{
		{"/quotes", quoteBody(AccountID, bank, "SENDING", 1e6), "destinationType", "paymentRail", `"PIX"`},
		{"/customers/external-accounts", bankRequest, "routingNumber", "paymentRails", `["ACH","PIX"]`},
		{"/customers/external-accounts", bankRequest, "routingNumber", "bankAccountType", `"checking"`},
		{"/customers/external-accounts", bankRequest, "currency", "ownershipType", `"MINE"`},
		{"/customers", `{"customerType":"INDIVIDUAL"}`, "customerType", "kycStatus", `"FINE"`},
	} {
		body := strings.Replace(test.body, `"`+test.before, `"`+test.field+`":`+test.value+`,"`+test.before, 1)
		r.want(r.send("POST", test.path, body), 400, test.field+`","message"`)
	}
	body := quoteBody(AccountID, bank, "RECEIVING", 100)
	first := r.want(r.send("POST", "/quotes", body, "Idempotency-Key", "k"), 201, `"totalSendingAmount":1250000`)
	r.want(first, 201, `"paymentInstructions":[{"accountOrWalletInfo":{"accountType":"SPARK_WALLET"`)
	r.want(r.send("POST", "/quotes", quoteBody(AccountID, bank, "RECEIVING", 1), "Idempotency-Key", "k"),
		409, "another request")
	second := r.send("POST", "/quotes", body)
	r.want(r.send("POST", "/quotes/"+first.ID+"/execute", "", spend(key, second)...), 401, "not over the payload")
	r.want(r.send("POST", "/quotes/"+first.ID+"/execute", "", spend(key, first)...), 200, "")
	r.want(r.send("POST", "/quotes/"+second.ID+"/execute", "", spend(key, second)...), 400, "insufficient funds")
	r.advance(challengeLife)
	r.want(r.send("GET", "/quotes/"+second.ID, ""), 200, `"status":"EXPIRED"`)
}
