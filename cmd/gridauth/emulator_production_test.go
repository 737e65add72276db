package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"

	"gridauth/pkg/emulator"
	"gridauth/pkg/walletkey"
)

func TestRehearsingProduction(t *testing.T) {
	t.Parallel()
	for _, protocol := range []string{"2026-08", "latest"} {
		// The variables of an earlier sandbox are still set.
		w, stop := unconfigured(t).with("GRIDAUTH_SANDBOX=1").serving("--production --protocol " + protocol)
		w.want(w.run("doctor"), 0, "production", "emulator-signer")
		w.want(w.with("GRIDAUTH_EMULATOR_SIGNER=").run("otp send"), 1, "fails the production checks")
		another := must(walletkey.Generate()).Public().Compressed()
		w.want(w.with("GRIDAUTH_EMULATOR_SIGNER="+another).run("otp send"), 1, "fails the production checks")

		w.ok("otp send")
		w.want(w.run("otp verify --otp 000000"), 4, "400 INVALID_INPUT")
		w.ok("otp verify --otp", w.ok("api GET /_emulator/inbox --jq .data[0].code"))
		w.ok("session refresh")
		w.ok("wallet export --yes --output phrase")
		w.ok("logout")

		// A variable of Grid's own CLI does for ours.
		w.with("GRID_CLIENT_ID=", "GRID_CLIENT_SECRET=").ok("credentials list")
		w.want(stop(syscall.SIGTERM), 0)
	}
}

// TestStoredPayouts goes on with the payment and the fault that a state has under way.
func TestStoredPayouts(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v4-emulator-payouts")
	w.want(w.run("api GET /_emulator/faults"), 0, `"customerId": "Customer:`)
	w.want(w.run("api GET /_emulator/page/activity"), 0, `"production": true`)
	w.ok("api POST /_emulator/clock --data", `{"advance":"87600h"}`)
	w.want(w.run("api GET /transactions"), 0, "PAYOUT_RETURNED")
	w.want(w.run("api GET /internal-accounts"), 0, `"amount": 10000000`)
}

func TestEmulatorPageShowsWebhooks(t *testing.T) {
	t.Parallel()
	b := newTab(t)
	statuses := make(chan int, 2)
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		peek(r)
		select {
		case status := <-statuses:
			w.WriteHeader(status)
		case <-r.Context().Done():
		}
	}))
	defer receiver.Close()
	w, stop := unconfigured(t).serving("--production --webhook " + receiver.URL)
	defer stop(syscall.SIGTERM)
	b.do(chromedp.EmulateViewport(1100, 700))
	b.openEmulatorPage(w)
	b.comesToSay("webhooks", "No webhook has been sent")

	kim := w.ok("api POST /_emulator/customers --jq .customerId --data", `{"email":"kim@example.com","status":"FROZEN"}`)
	w.ok("api POST /_emulator/faults --data", `{"path":"/quotes","fault":"error","customerId":"`+kim+`"}`)
	statuses <- http.StatusOK
	statuses <- http.StatusInternalServerError
	for range 3 {
		w.ok("api POST /quotes --data", `{"source":{"accountId":"`+emulator.AccountID+`"}}`)
	}
	b.comesToSay("webhooks", "sending")
	b.comesToSay("webhooks", "the receiver answered 500")
	b.shows("emulator-webhooks", "live", "as in production", "OUTGOING_PAYMENT.PENDING", "USDB frozen", kim)
	b.do(chromedp.EmulateViewport(375, 900))
	if got := b.evaluate("document.documentElement.scrollWidth <= innerWidth"); got != "true" {
		t.Error("the page is wider than a phone")
	}
}

func TestServeRefusesSettingsThatCannotWork(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	w.want(w.run("emulator serve --production --hosted-sandbox"), 2, "not both")
	w.want(w.run("emulator serve --webhook="), 2, "--webhook")
	if r := w.want(w.run("emulator serve --webhook kim:hunter2@app"), 2, "URL"); strings.Contains(r.stderr, "hunter2") {
		t.Errorf("the password is in %s", r.stderr)
	}
}
