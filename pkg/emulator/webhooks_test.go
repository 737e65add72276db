package emulator

import (
	"context"
	"crypto/ecdsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

// A hook is a webhook as a receiver gets it.
type hook struct {
	body, signature string
	Type            string
	Data            struct{ ID, RequestID, OperationType, ResourceType, ResourceID, Status string }
}

// A receiver is a rig whose emulator sends webhooks to the test.
type receiver struct {
	rig
	hooks chan hook
}

func newReceiver(t *testing.T, protocol Protocol) receiver {
	t.Helper()
	hooks := make(chan hook, 100)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		h := hook{body: string(must(io.ReadAll(r.Body))), signature: r.Header.Get("X-Grid-Signature")}
		must(0, json.Unmarshal([]byte(h.body), &h))
		hooks <- h
	}))
	t.Cleanup(server.Close)
	r := receiver{rig: newRig(t, Config{Protocol: protocol, Webhook: server.URL}), hooks: hooks}
	t.Cleanup(func() { r.send("POST", "/_emulator/reset", "") }) // Nothing is then due to be sent to that port.
	return r
}

// next returns the next webhook, which must have a type, and be signed as Grid describes.
func (r receiver) next(want string) (h hook) {
	r.Helper()
	select {
	case h = <-r.hooks:
	case <-time.After(time.Minute):
		r.Fatalf("%s never came", want)
	}
	var listed struct{ PublicKey string }
	must(0, json.Unmarshal([]byte(r.send("GET", "/_emulator/webhooks", "").raw), &listed))
	block, _ := pem.Decode([]byte(listed.PublicKey))
	key, _ := must(x509.ParsePKIXPublicKey(block.Bytes)).(*ecdsa.PublicKey)
	var header struct {
		V string
		S []byte
	}
	must(0, json.Unmarshal([]byte(h.signature), &header))
	hash := sha256.Sum256([]byte(h.body))
	if h.Type != want || header.V != "1" || !ecdsa.VerifyASN1(key, hash[:], header.S) {
		r.Fatalf("got %s with %s, want %s", h.body, h.signature, want)
	}
	return h
}

// paymentHooks makes a payment of each kind, and returns their webhooks.
func (r receiver) paymentHooks() (hooks []hook) {
	for suffix, statuses := range map[string]string{
		"890": "COMPLETED", "002": "FAILED", "003": "COMPLETED", "005": "COMPLETED FAILED REFUND_COMPLETED",
	} {
		quote := r.withdraw(r.banksAt(suffix))
		r.advance(6 * time.Minute)
		for status := range strings.FieldsSeq("PENDING PROCESSING " + statuses) {
			h := r.next("OUTGOING_PAYMENT." + status)
			if h.Data.ID != quote.TransactionID {
				r.Errorf("%s: got %s", suffix, h.body)
			}
			hooks = append(hooks, h)
		}
	}
	return hooks
}

func TestWebhooksFollowAPayment(t *testing.T) {
	t.Parallel()
	r := newReceiver(t, August2026)
	r.paymentHooks()

	// This one comes although no request does.
	r.quoteFor(r.banksAt("890"))
	r.next("OUTGOING_PAYMENT.PENDING")
	r.advance(5*time.Minute - 2*time.Second)
	r.next("OUTGOING_PAYMENT.EXPIRED")
}

func TestWebhooksFollowGridsDescription(t *testing.T) {
	t.Parallel()
	document := describedIn(t, "openapi-2026-08-incident.yaml")
	schemas := document.Components.Schemas
	r := newReceiver(t, August2026)
	for _, h := range r.paymentHooks() {
		if err := fits(schemas["OutgoingPaymentWebhook"], h.body); err != nil {
			t.Errorf("%s: %v", h.Type, err)
		}
	}
	test := exchanged{"POST", "/sandbox/webhooks/test", r.want(r.send("POST", "/sandbox/webhooks/test", ""), 200, "")}
	body := r.next("TEST").body
	for _, err := range []error{test.fits(document), fits(schemas["TestWebhookRequest"], body)} {
		if err != nil {
			t.Error(err)
		}
	}
	if fits(schemas["OutgoingPaymentWebhook"], body) == nil {
		t.Error("a test passes for a payment")
	}
	bank := r.send("GET", "/customers/external-accounts?customerId="+r.banksAt("890").CustomerID, "")
	listed := exchanged{"GET", "/customers/external-accounts", r.count(bank, 1)}
	if err := listed.fits(describedIn(t, "openapi-2026-08-spend.yaml")); err != nil {
		t.Errorf("a seeded bank account: %v", err)
	}
}

func TestWebhooksTellOfWalletOperations(t *testing.T) {
	t.Parallel()
	r := newReceiver(t, August2026)
	session, key := r.login() // which has no webhook
	do := func(method, path, body, outcome string, want ...string) string {
		t.Helper()
		challenge := r.want(r.send(method, path, body), 202, "")
		r.send(method, path, body, stamped(key, challenge)...)
		data := r.next("WALLET_OPERATION." + strings.ToUpper(outcome)).Data
		got := []string{data.OperationType, data.ResourceType, data.ResourceID}
		if data.RequestID != challenge.RequestID || data.Status != outcome || !slices.Equal(got[:len(want)], want) {
			t.Errorf("got %+v, want %v", data, want)
		}
		return data.ResourceID
	}
	added := do("POST", "/auth/credentials", addOAuth(""), "completed", "auth_credential.create", "AUTH_METHOD")
	do("DELETE", "/auth/credentials/"+added, "", "completed", "auth_credential.delete", "AUTH_METHOD", added)
	do("POST", privacyPath+"/export", keyBody(must(walletkey.Generate()).Public().Uncompressed()),
		"completed", "wallet.export", "INTERNAL_ACCOUNT", AccountID)
	dev := r.send("GET", "/customers", "").Data[0].ID
	do("PATCH", "/customers/"+dev, `{"customerType":"INDIVIDUAL","email":"new@example.com"}`,
		"completed", "customer.contact_update", "CUSTOMER", dev)
	r.fault("DELETE", "/auth/sessions/*", `"error","skip":1`)
	for _, outcome := range []string{"failed", "completed"} {
		do("DELETE", "/auth/sessions/"+session, "", outcome, "session.revoke", "SESSION", session)
	}
}

func TestAStuckReceiverHoldsNothingUp(t *testing.T) {
	t.Parallel()
	held, release := context.WithCancel(t.Context())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		<-held.Done()
		http.Redirect(w, r, "/elsewhere", http.StatusTemporaryRedirect)
	}))
	defer server.Close()
	defer release()
	r := newRig(t, Config{Webhook: server.URL + "/?token=hunter2"})
	kim := r.banksAt("890")
	for range 510 {
		r.quoteFor(kim)
	}
	r.want(r.count(r.send("GET", "/_emulator/webhooks", ""), 510), 200, "not sent, since 500 others")
	r.send("POST", "/_emulator/reset", "")
	r.count(r.send("GET", "/_emulator/webhooks", ""), 0)

	release()
	r.want(r.send("POST", "/sandbox/webhooks/test", ""), 200, `"response_status":307`)
	server.Close()
	r.want(r.send("POST", "/sandbox/webhooks/test", ""), 400, "not delivered")
	listed := r.want(r.send("GET", "/_emulator/webhooks", ""), 200, "answered 307")
	if strings.Contains(listed.raw, "hunter2") {
		t.Errorf("the URL is in %s", listed.raw)
	}
	if _, err := New(Config{Webhook: "localhost:3000"}); err == nil {
		t.Error("half a URL was taken")
	}
}
