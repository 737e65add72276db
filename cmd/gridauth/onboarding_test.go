package main

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers"

	"gridauth/pkg/emulator"
)

// TestOnboardingFollowsGridsDescription holds the requests that make a customer, and their replies,
// to August's description. Only under December's protocol does selftest make a business.
func TestOnboardingFollowsGridsDescription(t *testing.T) {
	t.Parallel()
	s := loadSpec(emulator.August2026)
	if s == nil {
		skip(t, "GRID_REFERENCE_DIR is not set, so nothing is held to Grid's API descriptions")
	}
	path := filepath.Join(os.Getenv("GRID_REFERENCE_DIR"), "openapi-2026-08-incident.yaml")
	incident := must(openapi3.NewLoader().LoadFromFile(path))
	item := incident.Paths.Value("/verifications")
	s.routes["POST /verifications"] = &routers.Route{
		Spec: incident, Path: "/verifications", PathItem: item, Method: http.MethodPost, Operation: item.Post,
	}
	held := []string{"POST /customers", "PATCH /customers/{id}", "POST /verifications"}
	s.unused = map[string]bool{}
	for _, name := range held {
		s.unused[name] = true
	}
	start := func(config emulator.Config) *world {
		w := newWorld(t, config)
		w.on(func(r *http.Request) bool {
			// A change of contact has December's own errors, and is no part of this.
			changesContact := r.Method == http.MethodPatch && !bytes.Contains(peek(r), []byte("Consent"))
			return slices.Contains(held, operation(r)) && !changesContact
		}, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
			s.validating(next).ServeHTTP(out, r)
		})
		return w
	}

	w := start(emulator.Config{Protocol: emulator.Latest, AwaitConsent: true, Verification: emulator.SkipPaperwork})
	w.want(w.run("selftest --yes"), 0, "a business", "its verification was APPROVED", " 0 failed")

	w = start(emulator.Config{AwaitConsent: true, Verification: emulator.WantDocuments})
	w.want(w.run("accounts create --email new@example.com"), 1, "Customer:", "Skip verification paperwork")

	s.report(t)
	if len(s.unused) > 0 {
		t.Errorf("nothing succeeded at %v", s.unused)
	}
}

// TestStoredOnboarding uses an emulator's state that has a business with no account yet.
func TestStoredOnboarding(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v2-emulator-onboarding")
	id := w.ok("api GET /customers?platformCustomerId=acme --jq .data[0].id")
	wantAccounts := func(want string) {
		t.Helper()
		if got := w.ok("api GET /internal-accounts --jq .totalCount"); got != want {
			t.Errorf("there are %s accounts, want %s", got, want)
		}
	}
	wantAccounts("1")
	w.want(w.run("api POST /verifications --data", `{"customerId":"`+id+`"}`), 0, "APPROVED")
	wantAccounts("1")
	w.ok("api PATCH /customers/"+id+" --data", `{"customerType":"BUSINESS","endUserTermsConsent":{}}`)
	wantAccounts("2")
	w.want(w.run("login --customer acme --otp 111111"), 4, "400 INVALID_INPUT")
}
