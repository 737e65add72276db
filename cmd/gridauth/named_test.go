package main

import (
	"net/http"
	"os"
	"path/filepath"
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

func TestASavedCustomerIsTheirWholeWallet(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.Latest, ListPerAccount: true}).with("GRIDAUTH_ACCOUNT=")
	w.ok("accounts use dev@example.com")

	// The second currency comes after the customer was saved.
	w.ok(login)
	check(w.emulator.AddCurrency(t.Context(), "OUSD"))
	w.ok("accounts provision")
	second := w.secondAccount()
	key := w.ok(strings.Replace(addKey, emulator.AccountID, second, 1), "--jq", ".id")
	w.want(w.run("delegated-keys list"), 0, key)
	w.want(w.run("__complete delegated-keys revoke", "Del"), 0, key)

	// An account's own id still names that account, and the customer is forgotten.
	w.ok("accounts use", emulator.AccountID)
	if n := w.ok("delegated-keys list --jq length"); n != "0" {
		t.Errorf("the account alone lists %s keys", n)
	}

	// Someone edits the account in the file, and leaves the customer.
	w.ok("accounts use dev")
	const stranger = "InternalAccount:11111111-1111-4111-8111-111111111111"
	edited := strings.Replace(files(w.path())["config.yaml"], emulator.AccountID, stranger, 1)
	check(os.WriteFile(w.path("config.yaml"), []byte(edited), 0o600))
	w.want(w.run("credentials list"), 2, "is not one of the default customer's")
}

func TestAuditReadsEveryFile(t *testing.T) {
	t.Parallel()
	w := platform(t, 3)
	check(os.WriteFile(filepath.Join(w.home, "a"), []byte("email\ndev@example.com\ncustomer2@example.com\n"), 0o600))
	check(os.WriteFile(filepath.Join(w.home, "b"), []byte("customer2\ncustomer3\nnobody@example.com\n"), 0o600))
	r := w.want(w.run("accounts audit --file a --file b --file a --jq .[].email"), 4, "b, line 3")
	if r.stdout != "dev@example.com\ncustomer2@example.com\ncustomer3@example.com\n\n" {
		t.Errorf("got %q", r.stdout)
	}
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
