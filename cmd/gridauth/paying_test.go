package main

import (
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

func isExecute(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/execute") }

func TestAPaidQuoteIsNeverPaidAgain(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	id := w.quote(1_000_000)

	// The reply is lost. net/http sends the request again by itself, and that is rate-limited.
	var tries atomic.Int32
	w.on(isExecute, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if tries.Add(1) == 1 {
			forward(r, next)
			panic(http.ErrAbortHandler)
		}
		answering(http.StatusTooManyRequests, `{"code":"RATE_LIMITED"}`, "Retry-After", "3600")(out, r)
	})
	w.want(w.run("quote execute --yes", id), 7, "api GET /quotes/"+id)
	w.wantLastOutcome("unknown")
	if tries.Load() != 2 {
		t.Errorf("there were %d tries", tries.Load())
	}

	details := `"details":{"status":"COMPLETED","transactionId":"Transaction:` + strings.TrimPrefix(id, "Quote:")
	r := w.want(w.run("quote execute --yes --json", id), 4, "QUOTE_NOT_EXECUTABLE", "was paid", details)
	if strings.Contains(r.stderr, "new quote") {
		t.Error(r.stderr)
	}

	unpaid := w.quote(1_000_000)
	check(w.emulator.Advance(t.Context(), 6*time.Minute))
	refused := w.run("quote execute --yes --json", unpaid)
	if r := w.want(refused, 4, "new quote"); strings.Contains(r.stderr, "transactionId") {
		t.Error(r.stderr)
	}
}

func TestOnlyASureRefusalChangesTheIdempotencyKey(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	id := w.quote(1_000_000)
	try := func(exit int, m middleware) (key string) {
		t.Helper()
		w.on(isExecute, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			w.set(func() { key = r.Header.Get("Idempotency-Key") })
			m(out, r, next)
		})
		w.want(w.run("quote execute --yes", id), exit)
		w.set(func() {}) // taking the lock makes the server's write of key safe to read
		return key
	}

	refused := try(4, spoilStamp)
	unknown := try(7, instead(answering(http.StatusBadGateway, "<html>")))
	refusedRepeat := try(7, instead(answering(http.StatusBadRequest, `{"code":"INVALID_AMOUNT"}`)))
	paid := try(0, passOn)
	if refused == unknown || refusedRepeat != unknown || paid != unknown {
		t.Errorf("the keys were %s, %s, %s and %s", refused, unknown, refusedRepeat, paid)
	}
}

func TestAQuoteShowsItsNetworkFeeAndExpiry(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	w.ok("api PATCH /config --data", `{"embeddedWalletConfig":{"networkFees":"CUSTOMER_PAYS"}}`)
	w.post("/sandbox/internal-accounts/"+emulator.AccountID+"/fund", `{"amount":10000}`)
	id := w.quote(1_000_000)

	expiry := regexp.MustCompile(`"expiresAt":"[^"]*",`)
	isQuote := func(r *http.Request) bool { return operation(r) == "GET /quotes/{id}" }
	w.on(isQuote, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		relay(out, reply, expiry.ReplaceAll(reply.Body.Bytes(), nil))
	})
	w.want(w.run("quote execute", id), 2, "up to 0.01 USDB, on top", "Grid does not say when")
	w.want(w.run("quote execute --yes", id), 0, "network fee of up to 0.01 USDB")
}
