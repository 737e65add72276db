package main

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

// together starts n processes at once, taking commands in turn. All must succeed.
func (w *world) together(n int, commands ...string) {
	w.Helper()
	var waits []func() result
	for i := range n {
		waits = append(waits, start(w.command(commands[i%len(commands)])))
	}
	for _, wait := range waits {
		w.want(wait(), 0)
	}
}

func TestManyProcessesOnOneAccount(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.August2026, func(t *testing.T, w *world) {
		w.ok(login)
		check(os.WriteFile(filepath.Join(w.home, "payload"), []byte("{}"), 0o600))
		w.together(32, "session refresh", "sign --yes --file payload", "session refresh", "wallet privacy on")
		held := w.ok("session status --jq .[].id")
		if len(w.sessions()) != 1 || held != w.sessions()[0].ID || len(w.keys("session")) != 1 {
			t.Errorf("Grid has %v; the machine holds %s, with the keys %v", w.sessions(), held, w.keys("session"))
		}
		if got := w.ok(`history --jq [.[]|select(.outcome=="done")]|length`); got != "33" {
			t.Errorf("the history has %s actions done", got)
		}

		// The emulator refuses a counter that has not gone up.
		w.ok(addPasskey)
		w.together(16, "login passkey", login)
	})
}

func TestManyProcessesOnTheLocalEmulator(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1")
	w.together(16, login, "accounts create --email a@example.com")
	sessions, accounts := w.ok("session list --jq length"), w.ok("accounts list --jq length")
	if sessions != "8" || accounts != "9" {
		t.Errorf("there are %s sessions and %s accounts", sessions, accounts)
	}
}

func TestRequestBudgets(t *testing.T) {
	t.Parallel()
	eachProtocol(t, emulator.May2026, func(t *testing.T, w *world) {
		w.ok(login)
		w.ok(addOAuth)
		for command, budget := range map[string]int{
			"credentials list":               1,
			login:                            4,
			"session refresh":                2,
			"credentials revoke oauth --yes": 5,
		} {
			w.sent()
			w.set(func() { w.connections = 0 })
			w.ok(command)
			sent := w.sent()
			w.set(func() {
				if len(sent) > budget || w.connections != 1 {
					t.Errorf("%s took %d connections for %q", command, w.connections, sent)
				}
			})
		}
	})
}

func TestAuditUsesExactlyItsConcurrency(t *testing.T) {
	t.Parallel()
	const limit = 5
	w := newWorld(t, emulator.Config{Accounts: 120})
	var inFlight, arrived atomic.Int32
	full := make(chan struct{})
	fill := sync.OnceFunc(func() { close(full) })
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if n := inFlight.Add(1); n > limit {
			t.Errorf("%d requests at once", n)
		} else if n == limit {
			fill()
		}
		reply := forward(r, next)
		if strings.HasSuffix(r.URL.Path, "/credentials") {
			select { // nothing is answered until every slot is in use
			case <-full:
			case <-r.Context().Done():
			}
			if arrived.Add(1) == 50 {
				reply.Code = http.StatusTooManyRequests
			}
		}
		inFlight.Add(-1)
		relay(out, reply, reply.Body.Bytes())
	})
	got := strings.Fields(w.ok("accounts audit --concurrency 5 --jq .[].accountId"))
	if want := strings.Fields(w.ok("accounts list --jq .[].id")); len(got) != 120 || !slices.Equal(got, want) {
		t.Errorf("audited %d accounts, or out of order", len(got))
	}
}
