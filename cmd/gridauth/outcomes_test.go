package main

import (
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

func newestGrid(t *testing.T) *world {
	t.Helper()
	return newWorld(t, emulator.Config{Protocol: emulator.December2026})
}

func (w *world) wantLastOutcome(want string) {
	w.Helper()
	if got := w.ok("history --jq .[-1].outcome"); got != want {
		w.Errorf("the history says %s, want %s", got, want)
	}
}

func TestAnAddThatLandsLateCanLogIn(t *testing.T) {
	t.Parallel()
	failures := map[string]http.HandlerFunc{
		"502":     answering(http.StatusBadGateway, "<html>"),
		"500":     answering(http.StatusInternalServerError, `{"code":"INTERNAL_ERROR"}`),
		"dropped": func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	}
	for name, failure := range failures {
		for _, add := range []string{addPasskey, addWallet} {
			t.Run(name+" "+add, func(t *testing.T) {
				t.Parallel()
				w := newestGrid(t)
				w.ok(login)
				late := make(chan *http.Request, 1)
				w.on(isStamped, func(out http.ResponseWriter, r *http.Request, _ http.Handler) {
					peek(r)
					late <- r.Clone(t.Context())
					failure(out, r)
				})
				w.want(w.run(add, "--nickname", "Late"), 7, "credentials list")
				w.wantLastOutcome("unknown")

				w.intercept(nil)
				forward(<-late, w.emulator)
				w.ok("login Late")
			})
		}
	}
}

func TestARequestDeliveredTwiceIsDone(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	twice := func(command string) {
		t.Helper()
		var copied atomic.Bool
		isFirstStamped := func(r *http.Request) bool { return isStamped(r) && !copied.Swap(true) }
		w.on(isFirstStamped, deliverTwice)
		w.ok(command)
	}
	twice(login)
	twice("session refresh")
	twice(addPasskey)
	w.ok("login passkey")
	twice("credentials revoke passkey --yes")
	w.ok(useSession)
}

func TestARemovalMustBeSeen(t *testing.T) {
	t.Parallel()
	removals := map[string][]string{
		"credentials revoke passkey -y": {login, addPasskey},
		"admins remove lee -y":          {aBusiness, login, addAdmin},
		"delegated-keys revoke Card -y": {login, addKey},
		"session revoke --others -y":    {onAnotherDevice, login},
		"logout":                        {login},
	}
	for command, setUp := range removals {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			f := flow{command: command, setUp: setUp}
			w, _ := f.prepare(t, emulator.Config{Protocol: emulator.December2026})
			takesStamp := !f.is("delegated-keys")
			saysDone := instead(answering(http.StatusNoContent, ""))

			w.on(func(r *http.Request) bool { return isDelete(r) && isStamped(r) == takesStamp }, saysDone)
			r := w.want(w.run(command), 7, "still lists it")
			if strings.Contains(r.stdout, "Revoked") {
				t.Errorf("it printed %s", r.stdout)
			}
			w.wantLastOutcome("unknown")

			// With no stamp sent, it is certain that nothing will go.
			if takesStamp {
				w.on(isDelete, saysDone)
				w.want(w.run(command), 1, "still lists it")
				w.wantLastOutcome("failed")
			}
			f.checkKeys(w, false)
		})
	}
}

func TestWhatElseWentIsNamed(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	other := w.elsewhere()
	other.ok(login)
	w.ok(login)
	w.ok(addPasskey)
	bystander := w.ok(addOAuth, "--jq", ".id")
	var struck atomic.Bool
	w.on(isStamped, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		if !struck.Swap(true) {
			other.run("credentials revoke oauth --yes")
		}
		next.ServeHTTP(out, r)
	})
	w.want(w.run("credentials revoke passkey --yes"), 0, "also left", bystander)
}

func TestAStaleListDestroysNoKey(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	id := w.ok(login, "--jq", ".id")
	var lists atomic.Int32
	isFirstList := func(r *http.Request) bool { return operation(r) == "GET /auth/sessions" && lists.Add(1) == 1 }
	w.on(isFirstList, instead(answering(http.StatusOK, `{"data":[]}`)))
	w.want(w.run("session status"), 0, id)
	w.ok(useSession)
}

func TestAGoneSessionMayHaveBeenRefreshed(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	thief := w.elsewhere()
	old := thief.ok(login, "--jq", ".id")
	fresh := thief.ok("session refresh --jq .id")
	mine := w.ok(login, "--jq", ".id")
	r := w.want(w.run("session revoke --yes --json", old), 7, fresh, "session revoke --others", `"revoked": false`)
	if strings.Contains(r.stderr, mine) {
		t.Errorf("it names this machine's own session:\n%s", r.stderr)
	}

	w.ok("session revoke --others --yes")
	if r := w.want(w.run("session revoke --yes", old), 0); r.stderr != "" {
		t.Errorf("with no other session, it says %s", r.stderr)
	}
}

func TestContactSetEndsTheOldSessions(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	old := w.elsewhere().ok(login, "--jq", ".id")
	w.ok(login)
	w.ok(addPasskey + " --login")
	const set = "contact set --otp 000000 --jq .endedSessions --email "
	for _, step := range []struct{ command, ended string }{
		{set + "kept@example.com --keep-sessions", "[]"},
		{set + "kept@example.com", "[]"}, // which changes nothing
		{set + "new@example.com", `["` + old + `"]`},
	} {
		if got := w.ok(step.command); got != step.ended {
			t.Errorf("%s ended %s, want %s", step.command, got, step.ended)
		}
	}
	if len(w.sessions()) != 2 {
		t.Errorf("want this machine's two sessions, and Grid has %v", w.sessions())
	}
}

func TestDigitsAloneNameNoCustomerToChange(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Accounts: 60})
	var digits, accountID string
	for account, err := range w.truth().Accounts(t.Context(), "") {
		check(err)
		if end := regexp.MustCompile(`\d{6}$`).FindString(account.CustomerID); end != "" {
			digits = end
			accountID = account.ID
		}
	}
	w = w.with("GRIDAUTH_ACCOUNT=")
	w.want(w.run("credentials list --json --customer", digits), 0, accountID)
	changes := []string{
		login, "otp send", "logout", "contact set --phone +15550100", addPasskey, addAdmin, "wallet privacy on",
		"credentials revoke email-otp -y", "session revoke --all -y", "lockdown -y", "accounts use",
	}
	for _, command := range changes {
		w.want(w.run(command, "--customer", digits), 2, "…"+digits)
	}
	w.wantOnlyReads("a refused change")
	w.want(w.run(login, "--json", "--customer", "…"+digits), 0, accountID)

	// As a platform's id, the same digits name that customer.
	theirs := w.post(
		"/customers",
		`{"customerType":"INDIVIDUAL","email":"p@example.com","platformCustomerId":"`+digits+`"}`,
	)
	w.want(w.run("contact set --phone +15550100 --customer", digits), 0, theirs)
}

func TestAGuessedPayloadCanBeAllowed(t *testing.T) {
	t.Parallel()
	w := newestGrid(t).turnTo(business)
	w.ok(login)
	w.ok(addOAuth)
	w.ok(addPasskey)
	const quorum = "ACTIVITY_TYPE_UPDATE_ROOT_QUORUM"
	stamps := func() int { return strings.Count(strings.Join(w.sent(), "\n"), "stamped") }
	stamps()

	w.intercept(rewriting("payloadToSign", `{"type":"`+quorum+`"}`))
	w.want(w.run("credentials revoke oauth --yes"), 1, "--allow-activity "+quorum)
	w.want(w.run(addAdmin), 1, "--allow-activity "+quorum)
	w.want(w.run("credentials revoke passkey --yes --allow-activity", quorum), 1)
	w.intercept(rewriting("payloadToSign", `{"type":"ACTIVITY_TYPE_CREATE_POLICY_V3"}`))
	w.want(w.run(addAdmin), 1)
	if n := stamps(); n != 0 {
		t.Errorf("%d stamps were sent", n)
	}

	// Grid then refuses the stamp, which is not over what it sent.
	w.want(w.run("credentials revoke oauth --yes --allow-activity CREATE_POLICY_V3"), 4)
	if n := stamps(); n != 1 {
		t.Errorf("%d stamps were sent", n)
	}
}
