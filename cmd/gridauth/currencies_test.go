package main

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// secondAccount returns the id of the ready customer's account in OUSD.
func (w *world) secondAccount() string {
	for account, err := range w.truth().Accounts(w.Context(), "") {
		check(err)
		if account.Currency() == "OUSD" {
			return account.ID
		}
	}
	panic("no account in OUSD")
}

// quoteFrom is [world.quote] for another of the ready customer's accounts.
func (w *world) quoteFrom(accountID string) string {
	bank := must(w.truth().Quote(w.Context(), w.quote(1_000_000))).Destination.AccountID
	w.post("/sandbox/internal-accounts/"+accountID+"/fund", `{"amount":1000000}`)
	return w.post("/quotes", fmt.Sprintf(`{"source":{"sourceType":"ACCOUNT","accountId":%q},
		"destination":{"destinationType":"ACCOUNT","accountId":%q},
		"lockedCurrencySide":"SENDING","lockedCurrencyAmount":1000000}`, accountID, bank))
}

func TestTwoCurrenciesAreOneCustomer(t *testing.T) {
	t.Parallel()
	for _, perAccount := range []bool{false, true} {
		t.Run(fmt.Sprint("listed per account ", perAccount), func(t *testing.T) {
			t.Parallel()
			config := emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}, ListPerAccount: perAccount}
			w := newWorld(t, config).with("GRIDAUTH_ACCOUNT=")
			second := w.secondAccount()
			onSecond := w.with("GRIDAUTH_ACCOUNT=" + second)
			w.want(w.run("accounts list"), 0, "\tUSDB\n", "\tOUSD\n")
			w.want(w.run("accounts use dev@example.com"), 0, emulator.AccountID)
			onSecond.want(onSecond.run("credentials list --jq length"), 0, "1\n")

			// One login serves both accounts, and each signer is listed once.
			id := w.ok(login, "--customer", "dev", "--jq", ".id")
			onSecond.want(onSecond.run("session status"), 0, id)
			onSecond.ok(strings.Replace(addKey, emulator.AccountID, second, 1))
			for _, list := range []string{"credentials", "session", "delegated-keys"} {
				if n := w.ok(list + " list --customer dev --jq length"); n != "1" {
					t.Errorf("%s list has %s", list, n)
				}
			}
			w.ok("quote execute --yes", w.quoteFrom(second))
			w.ok("quote execute --yes --customer dev", w.quoteFrom(second))
			onSecond.ok("session refresh")
			w.ok("delegated-keys revoke Card --yes --customer dev")

			onSecond.ok("logout")
			if left := w.sessions(); len(left)+len(w.keys("session")) > 0 {
				t.Errorf("logout left %v, and the keys %v", left, w.keys("session"))
			}

			// A login on the second account gives a session that Grid may list under the first.
			onSecond.ok(login)
			onSecond.ok("session status")
			w.ok(useSession)
		})
	}
}

func TestAHintCoversWhatTheCommandDid(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}}).with("GRIDAUTH_ACCOUNT=")
	second := w.secondAccount()
	for customer, hinted := range map[string]string{
		"dev@example.com":            "--customer Customer:",
		"dev":                        "--customer Customer:",
		"…" + second[len(second)-6:]: "--account " + second,
	} {
		w.want(w.run("session refresh --customer", customer), 3, "gridauth "+hinted)
	}
}

func TestARefusedSiblingAsksForALogin(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}})
	second := w.secondAccount()
	w.ok(login)
	id := w.quoteFrom(second)

	w.on(isExecute, spoilStamp)
	w.want(w.run("quote execute --yes", id), 3, "--account "+second+" login")
	w.intercept(nil)
	w.ok(useSession) // the session is kept
	w.ok(login, "--account", second)
	w.ok("quote execute --yes", id)
}

func TestAnotherCustomersSessionNeverSigns(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.Latest, Currencies: []string{"OUSD"}, Accounts: 2})
	w.ok(login, "--customer", "customer2")
	w.sent()
	w.want(w.run(useSession), 3)
	w.ok("logout")
	if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "stamped") {
		t.Errorf("it sent:\n%s", sent)
	}
}

func TestProvision(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	w.want(w.run("accounts provision"), 0, "No currency is waiting")
	key := w.ok(addKey, "--jq", ".id")
	check(w.emulator.AddCurrency(t.Context(), "OUSD"))
	waiting := w.secondAccount()
	w.sent()

	w.want(w.run("accounts provision --dry-run"), 0, "OUSD "+waiting, "Signed by")
	if sent := strings.Join(w.sent(), "\n"); strings.Contains(sent, "POST") {
		t.Errorf("the dry run sent:\n%s", sent)
	}
	customer := w.ok("accounts show --jq .customer.id")
	w.want(w.run("accounts provision"), 4, "Card:1", "--customer "+customer+" delegated-keys revoke "+key)
	w.want(w.run("accounts provision --json"), 4, "DELEGATED_KEYS_REISSUE_REQUIRED", `"delegatedKeyIds":["`+key)
	w.ok("delegated-keys revoke --yes --customer", customer, key)

	w.intercept(rewriting("payloadToSign", `{"type":"ACTIVITY_TYPE_SIGN_RAW_PAYLOAD_V2"}`))
	w.want(w.run("accounts provision --allow-activity SIGN_RAW_PAYLOAD_V2"), 1, "refusing to sign")
	w.intercept(nil)

	// The waiting account itself has no session, and the other's signs.
	const filter = `[.provisionedCurrencies[], .accounts[].status] | join(" ")`
	got := w.ok("accounts provision --account", waiting, "--jq", filter)
	if got != "OUSD ACTIVE ACTIVE" {
		t.Errorf("got %s", got)
	}
	w.wantLastOutcome("done")

	older := newWorld(t, emulator.Config{})
	older.want(older.run("accounts provision --json"), 4, "UNSUPPORTED")
}

func TestAnErrorKeepsGridsDetails(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	for _, details := range []string{`{"errors":[{"field":"a","rule":7}],"limit":{"of":[1]}}`, `["a",2]`, `"text"`} {
		w.intercept(instead(answering(http.StatusBadRequest, `{"code":"NO","details":`+details+`}`)))
		w.want(w.run("credentials list --json"), 4, `"details":`+details)
	}
	w.intercept(instead(answering(500, `{"code":"NO","details":{"echo":"`+emulator.ClientSecret+`","id":"t1"}}`)))
	w.want(w.run("credentials list --json"), 5, `"details":{"echo":"[redacted]","id":"t1"}`)
}

func TestTheHistoryHasARefusedCodeAndANewAddress(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.want(w.run("login --otp 111111"), 4)
	w.ok(login)
	w.want(w.run("contact set --email new@example.com --otp 111111"), 4)
	w.ok("contact verify --otp 000000")
	want := "login refused \nlogin done \ncontact verify refused new@example.com\ncontact set done new@example.com"
	if got := w.ok("history --jq", `.[] | [.action, .outcome, .newAddress] | join(" ")`); got != want {
		t.Errorf("got:\n%s", got)
	}
}

func TestAnAccountWithNoCustomerIsSearchedForOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.Latest})
	w.intercept(rewriting("customerId", ""))
	w.want(w.run("admins remove nobody --yes"), 2, "no administrators")
	sent := strings.Join(w.sent(), "\n")
	if strings.Count(sent, "internal-accounts") != 1 {
		t.Errorf("sent:\n%s", sent)
	}
}
