package main

import (
	"net/http"
	"testing"

	"gridauth/pkg/emulator"
)

func TestLogoutOfAllAccountsEndsAnInterruptedLogin(t *testing.T) {
	t.Parallel()
	for _, line := range []string{login, "login passkey", "login --sandbox-subject demo"} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
			if line != login {
				w.ok(login)
				w.ok(addPasskey)
				w.ok(addOAuth)
				w.ok("logout")
			}
			run, kill := w.killable(line)
			w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
				reply := forward(r, next)
				if len(w.sessions()) == 0 {
					relay(out, reply, reply.Body.Bytes())
					return
				}
				kill()
			})
			run()
			w.intercept(nil)
			w.want(w.run("logout --all-accounts"), 0, "Revoked")
			if len(w.sessions()) > 0 || len(w.keys("session")) > 0 {
				t.Errorf("there are still %v and keys %v", w.sessions(), w.keys("session"))
			}
		})
	}
}

func TestLogoutOfAllAccountsReportsALoginThatItCannotRecover(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok(addPasskey)
	run, kill := w.killable("login passkey")
	w.intercept(func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		reply := forward(r, next)
		if len(w.sessions()) == 1 {
			relay(out, reply, reply.Body.Bytes())
			return
		}
		kill()
	})
	run()

	w.refuse("POST /auth/sessions/{id}/refresh")
	r := w.run("logout --all-accounts")
	if len(w.sessions()) != 1 {
		t.Fatalf("want only the interrupted login's session, and Grid has %v", w.sessions())
	}
	w.want(r, 1, "Revoked", "a session may be left on "+emulator.AccountID)

	w.intercept(nil)
	w.ok("logout --all-accounts")
	if len(w.sessions()) > 0 {
		t.Errorf("there are still %v", w.sessions())
	}
}
