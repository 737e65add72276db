package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

const lockDown = "lockdown Lost --otp 000000 --yes --report report.json"

// robbed returns a support desk, and a stolen phone that has the passkey Lost and a session of the email.
func robbed(t *testing.T) (desk, phone *world) {
	t.Helper()
	desk = newWorld(t, emulator.Config{Protocol: emulator.December2026})
	phone = desk.elsewhere()
	phone.ok(login)
	phone.ok(addPasskey + " --login --nickname Lost")
	return desk, phone
}

// meanwhile has the thief act once, just before the first revocation.
func (w *world) meanwhile(act func()) {
	var begun atomic.Bool
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodDelete && begun.CompareAndSwap(false, true) {
			act()
		}
		next.ServeHTTP(out, r)
	})
}

func TestLockdownLooksAgain(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.meanwhile(func() { phone.run(addPasskey + " --login --nickname Backdoor") })
	desk.want(desk.run(lockDown), 1,
		"appeared during the lockdown", "PASSKEY Backdoor", "gridauth lockdown AuthMethod:",
		" --report report.json", "NOT COMPLETE")
	report := files(desk.home)["report.json"]
	if len(desk.sessions()) > 0 || strings.Count(report, `"Backdoor"`) != 3 {
		t.Errorf("want Backdoor as appeared, remaining and an ended session; Grid has %v, and the report is %s",
			desk.sessions(), report)
	}
}

func TestLockdownNoticesANewAddress(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.meanwhile(func() { phone.run("contact set --keep-sessions --email thief@example.com --otp 000000") })
	desk.want(desk.run(lockDown), 1, "thief@example.com")
}

func TestLockdownRemembersWhatAppearedInAnEarlierRun(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	var begun atomic.Bool
	desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodDelete && begun.CompareAndSwap(false, true) {
			phone.run(addPasskey + " --nickname Backdoor")
		}
		if operation(r) == "DELETE /auth/sessions/{id}" {
			out.WriteHeader(http.StatusForbidden)
			return
		}
		next.ServeHTTP(out, r)
	})
	first := desk.run(lockDown)
	desk.intercept(nil)
	desk.want(desk.run(lockDown), 1, "appeared during the lockdown", "PASSKEY Backdoor")
	desk.want(first, 1, "name this too, as it has appeared meanwhile: PASSKEY Backdoor")
	desk.want(desk.run(lockDown+" Backdoor"), 0)
}

func TestLockdownSeesWhatAppearedBeforeItWasKilled(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	run, kill := desk.killable(lockDown)
	desk.meanwhile(func() {
		phone.run(addPasskey + " --nickname Backdoor")
		kill()
	})
	run()
	desk.want(desk.run(lockDown), 1, "appeared during the lockdown", "PASSKEY Backdoor")
}

func TestLockdownMustSeeTheAddressAgain(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	var begun atomic.Bool
	desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodDelete {
			begun.Store(true)
		}
		if begun.Load() && operation(r) == "GET /customers/{id}" {
			out.WriteHeader(http.StatusForbidden)
			return
		}
		next.ServeHTTP(out, r)
	})
	desk.want(desk.run(lockDown), 1, "could not be checked", "NOT COMPLETE")
}

// Exit 2 says that nothing has changed.
func TestLockdownThatHasRevokedIsNoUsageError(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok(addKey)
	phone.ok("logout")
	desk.meanwhile(func() { phone.run(login) })
	desk.want(desk.run("lockdown Card --yes"), 1, "the customer must log in", "gridauth otp send")
}

func TestLockdownsHintNamesTheAccount(t *testing.T) {
	t.Parallel()
	desk := newWorld(t, emulator.Config{})
	desk.intercept(func(out http.ResponseWriter, r *http.Request, _ http.Handler) {
		answering(http.StatusForbidden, `{"status":403,"code":"FORBIDDEN","message":"Not allowed"}`)(out, r)
	})
	desk.want(desk.run("lockdown --yes --account", emulator.AccountID), 4, emulator.AccountID+" accounts show")
}

func TestLockdownDoesNotTakeGridsWord(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if operation(r) == "DELETE /auth/credentials/{id}" && r.Header.Get("Request-Id") != "" {
			out.WriteHeader(http.StatusNoContent)
			return
		}
		next.ServeHTTP(out, r)
	})
	desk.want(desk.run(lockDown), 7, "still lists it")
}

// TestLockdownCanBeRunAgain kills it after each of its requests, with the reply unread.
func TestLockdownCanBeRunAgain(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.sent()
	desk.ok(lockDown)
	b := newBatch(t, 4, 7)
	defer b.wait()
	for at, request := range desk.sent() {
		b.run(fmt.Sprint("request ", at+1), func(t *testing.T) {
			desk, _ := robbed(t)
			stolen := desk.sessions()
			run, kill := desk.killable(lockDown)
			var seen atomic.Int32
			desk.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				reply := forward(r, next)
				if int(seen.Add(1)) == at+1 {
					kill()
					return
				}
				relay(out, reply, reply.Body.Bytes())
			})
			if run().exit == 0 || !strings.Contains(files(desk.home)["report.json"], `"incomplete"`) {
				t.Fatalf("a kill at %s left no report that says so", request)
			}
			desk.intercept(nil)
			desk.want(desk.run(lockDown), 0, "Revoked      PASSKEY Lost")
			revoked := marshal(desk.savedReport().Revoked)
			for _, s := range stolen {
				if strings.Count(revoked, s.ID) != 1 {
					t.Errorf("after a kill at %s, want %s once in %s", request, s.ID, revoked)
				}
			}
			if len(desk.credentials()) != 1 || len(desk.sessions()) > 0 || len(desk.keys("session")) > 0 {
				t.Errorf("after a kill at %s, there are still %v, %v and keys %v",
					request, desk.credentials(), desk.sessions(), desk.keys("session"))
			}
		})
	}
}
