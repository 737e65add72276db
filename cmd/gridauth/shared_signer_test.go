package main

import (
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func withSharedSigner(t *testing.T) *world {
	t.Helper()
	const seed = `accounts:
  - email: kim@example.com
    delegatedKeys:
      - {nickname: Travel, signer: shared}
      - {nickname: Groceries, signer: shared}
      - {nickname: Rent}
`
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Seed: must(emulator.ParseSeed([]byte(seed)))})
	return w.with("GRIDAUTH_ACCOUNT=" + w.ok("accounts list --email kim@example.com --jq .[0].id"))
}

// wantPlan checks that a plan shows Groceries as going, and Rent as remaining.
func (w *world) wantPlan(plan string) {
	w.Helper()
	_, going, _ := strings.Cut(plan, "Goes with it")
	going, remaining, _ := strings.Cut(going, "Will remain")
	if !strings.Contains(going, "Groceries") || strings.Contains(remaining, "Groceries") ||
		!strings.Contains(remaining, "Rent") {
		w.Errorf("the plan is:\n%s", plan)
	}
}

func TestRevokingAKeyShowsWhatSharesItsSigner(t *testing.T) {
	t.Parallel()
	w := withSharedSigner(t)
	const revoke = "delegated-keys revoke Travel"
	groceries := w.ok("delegated-keys list --jq", `.[] | select(.nickname == "Groceries") | .id`)
	w.wantPlan(w.ok(revoke + " --dry-run"))
	if got := w.ok(revoke + " --dry-run --jq .[].alsoRevoked[]"); got != groceries {
		t.Errorf("the dry run has %q", got)
	}
	if got := w.ok(revoke + " --yes --jq .[].alsoRevoked[]"); got != groceries {
		t.Errorf("the result has %q", got)
	}
	w = withSharedSigner(t)
	if r := w.want(w.run(revoke+" --yes"), 0, "Revoked with it: the delegated key Groceries"); r.stderr != "" {
		t.Errorf("it warns of what it expected:\n%s", r.stderr)
	}
}

func TestLockdownShowsWhatSharesASigner(t *testing.T) {
	t.Parallel()
	w := withSharedSigner(t)
	w.wantPlan(w.ok("lockdown Travel --dry-run"))
	const keys = `[.revoked, .remaining] | map(map(select(.kind == "delegatedKey").nickname) | sort)`
	for _, flag := range []string{"--dry-run", "--yes --otp 000000"} {
		if got := w.ok("lockdown Travel "+flag+" --jq", keys); got != `[["Groceries","Travel"],["Rent"]]` {
			t.Errorf("with %s, the keys that go and remain are %s", flag, got)
		}
	}
}
