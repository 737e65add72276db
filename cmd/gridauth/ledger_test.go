package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

// TestStoredLedger reads what only version 4 of the emulator's state has.
func TestStoredLedger(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v4-emulator")
	w.want(w.run("api GET /transactions"), 0, "QUOTE_EXECUTION_FAILED", "INCOMING", "SHOP")
	w.want(w.run("api GET /internal-accounts"), 0, "FROZEN")
	w.want(w.run("api GET /cards/Card:1"), 0, "FROZEN")
	w.want(w.run("api GET /agents/Agent:1"), 0, "Shopper", `"isPaused": true`)
	quote := `{"source":{"accountId":"` + emulator.AccountID + `"}}`
	w.want(w.run("api POST /quotes -H Idempotency-Key:fixture -d", quote), 0,
		"Quote:b22dfc0f-9332-4902-aaac-b29759cb3573")
}

// TestOlderQuotesMoveToTheLedger finds a quote of version 2 once, before the first write and after it.
func TestOlderQuotesMoveToTheLedger(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v2-emulator")
	const quote = "Quote:d3ab805b-b463-4f23-96e1-51dbfdfd14f1"
	before := w.want(w.run("api GET /transactions"), 0, quote).stdout
	w.ok("api DELETE /_emulator/faults")
	w.want(w.run("api GET /quotes/"+quote), 0, "payloadToSign")
	if after := w.run("api GET /transactions").stdout; after != before {
		t.Errorf("the list was %s, and is %s", before, after)
	}
}
