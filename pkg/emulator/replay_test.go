package emulator

import (
	"strconv"
	"testing"

	"gridauth/pkg/emulator/internal/seed"
)

const idempotencyKey = "Idempotency-Key"

// fundedQuote gives the ready account 2 USDB, and returns a quote that sends this much of it.
func (r rig) fundedQuote(amount int64, status int) answer {
	r.Helper()
	r.want(r.send("POST", "/sandbox"+privacyPath+"/fund", `{"amount":2000000}`), 200, "")
	bank := r.send("POST", "/customers/external-accounts", bankBody(seed.GeneratedID("Customer", 0))).ID
	return r.want(r.send("POST", "/quotes", quoteBody(AccountID, bank, "SENDING", amount)), status, "")
}

func TestRefusalIsReplayed(t *testing.T) {
	test := func(r rig) {
		_, key := r.login()
		quote := r.fundedQuote(1e6, 201)
		path := "/quotes/" + quote.ID + "/execute"
		pay := func(id string) answer {
			return r.send("POST", path, "", append(spend(key, quote), idempotencyKey, id)...)
		}

		refused := r.want(r.send("POST", path, "", idempotencyKey, "first"), 401, "WALLET_SIGNATURE_MISSING")
		r.want(pay("first"), 401, refused.raw)
		if logged := r.e.Requests()[0]; logged.Code != "WALLET_SIGNATURE_MISSING" {
			r.Errorf("the repeat was logged as %+v", logged)
		}
		r.want(r.send("GET", "/quotes/"+quote.ID, ""), 200, `"status":"PENDING"`)

		paid := r.want(pay("second"), 200, "PROCESSING")
		r.want(pay("second"), 200, paid.raw)
		r.want(pay("first"), 401, refused.raw)
		r.want(r.send("GET", "/internal-accounts", ""), 200, `"balance":{"amount":1000000,`)
	}
	bothStores(t, december(), test)
	bothProtocols(t, test)
}

func TestWhatIsNotReplayed(t *testing.T) {
	r := newRig(t, december())
	_, key := r.login()
	quote := r.fundedQuote(1e6, 201)
	path := "/quotes/" + quote.ID + "/execute"
	headers := append(spend(key, quote), idempotencyKey, "k")

	r.want(r.send("POST", path, "", append(headers, "Authorization", "Basic eDp4")...), 401, "API credentials")
	for status, fault := range map[int]Fault{
		500: {Path: path, Kind: FaultError},
		409: {Path: path, Kind: FaultError, Status: 409},
		429: {Path: path, Kind: FaultRateLimit},
	} {
		must(0, r.e.AddFault(t.Context(), fault))
		r.want(r.send("POST", path, "", headers...), status, "a fault")
	}
	paid := r.want(r.send("POST", path, "", headers...), 200, "PROCESSING")

	must(0, r.e.AddFault(t.Context(), Fault{Path: path, Kind: FaultRateLimit}))
	r.want(r.send("POST", path, "", headers...), 429, "a fault")
	r.want(r.send("POST", path, "", headers...), 200, paid.raw)
}

func TestRefusalOfNoAccountIsReplayed(t *testing.T) {
	bothStores(t, december(), func(r rig) {
		const body = `{"customerType":"INDIVIDUAL","platformCustomerId":"kim"}`
		r.want(r.send("POST", "/customers", `{}`, idempotencyKey, "k"), 400, `"field":"customerType"`)
		r.want(r.send("POST", "/customers", `{}`, idempotencyKey, "k"), 400, `"field":"customerType"`)
		r.want(r.send("POST", "/customers", body, idempotencyKey, "k"), 409, "another request")

		for i := range 100 {
			r.want(r.send("POST", "/quotes/Quote:none/execute", "", idempotencyKey, strconv.Itoa(i)), 404, "")
		}
		r.want(r.send("POST", "/customers", body, idempotencyKey, "k"), 201, "kim")
	})
}

func TestNetworkFee(t *testing.T) {
	const customerPays = `{"embeddedWalletConfig":{"networkFees":"CUSTOMER_PAYS"}}`
	r := newRig(t, december())
	r.want(r.fundedQuote(1e6, 201), 201, `"networkFee":{"amount":0,"currency":{"code":"USDB"`)

	r = newRig(t, december())
	r.want(r.send("PATCH", "/config", customerPays), 200, "CUSTOMER_PAYS")
	r.want(r.fundedQuote(2e6, 400), 400, "insufficient funds")

	r = newRig(t, december())
	_, key := r.login()
	r.want(r.send("PATCH", "/config", customerPays), 200, "")
	quote := r.want(r.fundedQuote(1e6, 201), 201, `"networkFee":{"amount":10000,`)
	r.want(r.send("POST", "/quotes/"+quote.ID+"/execute", "", spend(key, quote)...), 200, "")
	r.want(r.send("GET", "/internal-accounts", ""), 200, `"balance":{"amount":990000,`)

	bothProtocols(t, func(r rig) {
		r.want(r.send("PATCH", "/config", customerPays), 400, "networkFees")
		r.want(r.fundedQuote(1e6, 201), 201, `"feesIncluded":250000,"transactionId"`)
	})
}
