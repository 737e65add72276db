package main

import (
	"net/http"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func TestAScriptChangesASavedDefaultOnlyWithYes(t *testing.T) {
	t.Parallel()
	sandbox := newestGrid(t).with("GRIDAUTH_ACCOUNT=")
	sandbox.ok("accounts use", emulator.AccountID)
	sandbox.ok(login)
	w := sandbox.with("GRIDAUTH_SANDBOX=0")
	w.sent()

	for _, change := range []string{
		"contact set --email new@example.com",
		"credentials add sms-otp",
		"credentials rename email-otp Mail",
		"wallet privacy on",
	} {
		w.want(w.run(change), 2, "saved default", "--yes", "--account "+emulator.AccountID)
	}
	w.wantOnlyReads("a change that was not confirmed")

	w.ok("wallet privacy on --yes")
	w.ok("wallet privacy off --customer dev")
	w.with("GRIDAUTH_ACCOUNT=" + emulator.AccountID).ok("wallet privacy on")
	sandbox.ok("wallet privacy off")

	// Codes, logins, refreshes and logouts need nothing. The emulator's codes then fail production's checks.
	w.want(w.run("otp send"), 1, "production checks")
	w.want(w.run(login), 2, "no code is pending")
	w.ok("session refresh")
	w.ok("logout")

	// A hint names the account, so that it works in the same script.
	w.want(w.run("wallet privacy on --yes"), 3, "--account "+emulator.AccountID+" login")
}

func TestRevokingAllSessionsCoversTheWallet(t *testing.T) {
	t.Parallel()
	for _, flag := range []string{"--all", "--others"} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}, ListPerAccount: true})
			second := w.secondAccount()
			w.ok(login)
			other := w.elsewhere().with("GRIDAUTH_ACCOUNT=" + second)
			other.ok(login)
			other.ok(addOAuth, "--login")
			thief := must(w.truth().Sessions(t.Context(), second))[0].ID

			// Without the list of accounts, it ends what it can and does not claim to be done.
			listsAccounts := func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/internal-accounts") }
			w.on(listsAccounts, instead(answering(http.StatusForbidden, `{"code":"FORBIDDEN"}`)))
			w.want(w.run("session revoke --yes", flag), 4, "other accounts")
			w.intercept(nil)

			w.ok(login)
			w.want(w.run("session revoke --yes", flag), 0, thief)
			for _, left := range must(w.truth().Sessions(t.Context(), second)) {
				t.Errorf("%s is left", left.ID)
			}
		})
	}
}

func TestLockdownTakesNoCustomerAsAnArgument(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	w.ok(addOAuth, "--login")
	w.sent()
	for _, address := range []string{"dev@example.com", " DEV@example.com "} {
		w.want(w.run("lockdown --yes", address), 2, "--customer", "give email-otp")
	}
	w.want(w.run("lockdown --yes dev"), 2, "--customer")
	w.wantOnlyReads("lockdown")
	if offered := w.ok("__complete lockdown", ""); strings.Contains("\n"+offered, "\ndev@example.com") {
		t.Errorf("Tab offers the address:\n%s", offered)
	}
	w.ok("lockdown --yes email-otp")
}
