package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/walletkey"
)

// TestStoredFormats opens each whole home in testdata/formats, which gridauth
// wrote with throwaway keys, and uses every kind of thing that is stored in it.
func TestStoredFormats(t *testing.T) {
	t.Parallel()
	for _, config := range must(filepath.Glob("testdata/formats/*/config.yaml")) {
		home := filepath.Dir(config)
		if testing.Short() && strings.HasSuffix(home, "encrypted") {
			continue // scrypt is slow on purpose, and a script has a passphrase too
		}
		t.Run(filepath.Base(home), func(t *testing.T) {
			t.Parallel()
			w := unconfigured(t).restore(filepath.Base(home))
			if strings.HasSuffix(home, "encrypted") {
				w = w.with("GRIDAUTH_KEYSTORE_PASSPHRASE=correct horse")
			}
			w.want(w.run("credentials list"), 2, "the secret of profile work was saved for http://127.0.0.1:8420/")
			w.want(w.run("history"), 0, "TICKET-1", "wallet privacy on")

			w = w.with("GRIDAUTH_LOCAL=1")
			back := w.goBack()

			w.want(w.run("session status"), 0, "EMAIL_OTP\tcustomer2@example.com", "PASSKEY\tCI")
			w.ok("login CI")
			if r := w.want(w.run("otp verify --otp 000000 --debug"), 0); strings.Contains(r.stderr, "/challenge") {
				t.Error("the pending code was not used")
			}
			w.ok("login --sandbox-subject demo")
			record := must(os.ReadFile(must(filepath.Glob(w.path("sessions", "*", "*.json")))[0]))
			nonce := walletkey.Nonce(string(regexp.MustCompile(`"publicKey":"(\w+)"`).FindSubmatch(record)[1]))
			check(os.WriteFile(filepath.Join(w.home, "token"), []byte(idToken("jane", nonce, time.Now().Add(back))), 0o600))
			w.ok("credentials add oauth --token-file token --login")
			oldest := w.ok("session status --jq .[-1].id")
			w.ok("session refresh " + oldest)
			if ended := w.ok("logout --jq length"); ended != "6" {
				t.Errorf("logout ended %s sessions", ended)
			}
		})
	}
}

// goBack sets the clock of a stored home to when it was written, so that nothing in it has expired.
func (w *world) goBack() time.Duration {
	back := time.Until(must(time.Parse(time.RFC3339, w.ok("history --jq .[-1].time"))))
	w.ok("api POST /_emulator/clock --data", fmt.Sprintf(`{"advance":%q}`, back))
	return back
}

// TestStoredWalletsAndReport uses a renamed software wallet, a change of contact
// that waits for its code, and the report of a lockdown.
func TestStoredWalletsAndReport(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1").restore("v1-wallets")
	check(os.CopyFS(w.home, os.DirFS("testdata/formats/v1-report")))
	w.goBack()
	w.want(w.run("history --reason TICKET-2"), 0, "Ada Alder, dev@example.com\tPASSKEY\tLost")
	w.want(w.run("login CI"), 0, "EVM_WALLET CI")
	w.want(w.run("contact verify --otp 000000"), 0, "new@example.com")
	w.want(w.run("lockdown --yes --report report.json"), 0, "TICKET-2", "Revoked      PASSKEY Lost")
}

// TestStoredCustomer uses a default customer, in a profile and in the list of default accounts.
func TestStoredCustomer(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).restore("v1-customer/home")
	for flag, email := range map[string]string{"--profile=demo": "customer2@", "--local": "customer3@"} {
		// The hint names the customer only if the command covered their wallet.
		w.want(w.run("session refresh", flag), 3, email, "--customer Customer:")
	}
}

// TestStoredUnfinishedWork finishes a payment, a revocation, a change of contact and a lockdown.
func TestStoredUnfinishedWork(t *testing.T) {
	t.Parallel()
	w := unconfigured(t).with("GRIDAUTH_LOCAL=1", "GRIDAUTH_KEYSTORE=file").restore("v1-unfinished")
	w.goBack()
	unknown := w.ok("history --jq", `.[] | select(.outcome == "unknown").target`)
	w.want(w.run("quote execute --yes", unknown), 4, "was paid")
	if got := w.ok("history --jq", paymentOutcomes); got != `["done","done"]` {
		t.Errorf("the history has %s", got)
	}
	w.want(w.run("credentials revoke Lost --yes"), 0, "Already gone")
	w.want(w.run("contact verify"), 0)
	w.want(w.run("lockdown --yes"), 0, "TICKET-3", "Revoked      PASSKEY Spare", "Kept         EMAIL_OTP")
}

func TestStoredReportsArePrinted(t *testing.T) {
	t.Parallel()
	w := unconfigured(t)
	path := func(format string) string { return must(filepath.Abs("testdata/formats/" + format + "/report.json")) }
	w.want(w.run("report", path("v1-report")), 0, "done;", "TICKET-2", "Revoked      PASSKEY Lost")
	w.want(w.run("report", path("v1-report-frozen")), 0, "NOT COMPLETE", "To undo", "Not frozen", "2.50 USD to SHOP")
}

// restore gives the machine one of the stored homes.
func (w *world) restore(format string) *world {
	check(os.CopyFS(w.path(), os.DirFS("testdata/formats/"+format)))
	return w
}
