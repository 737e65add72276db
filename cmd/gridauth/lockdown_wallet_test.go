package main

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/pkg/emulator"
)

// twoCurrencies is a customer whose thief has worked on their second account.
const twoCurrencies = `
accounts:
  - email: kim@example.com
    currencies: [{code: OUSD}, {code: USDC, waiting: true}]
    credentials:
      - {type: PASSKEY, nickname: Lost, sessions: 1}
      - {type: PASSKEY, nickname: Backdoor, sessions: 1, currency: OUSD}
      - {type: OAUTH, nickname: Google, subject: kim, currency: OUSD}
    delegatedKeys:
      - {nickname: Card, currency: OUSD}
`

// robbedWallet returns a desk whose default is the first account of [twoCurrencies], and the id of the second.
func robbedWallet(t *testing.T, config emulator.Config) (desk *world, second string) {
	t.Helper()
	config.Protocol = emulator.December2026
	config.Seed = must(emulator.ParseSeed([]byte(twoCurrencies)))
	desk = newWorld(t, config)
	ids := strings.Fields(desk.ok("accounts list --email kim@example.com --jq .[].id"))
	byCurrency := map[string]string{}
	for account, err := range desk.truth().Accounts(t.Context(), "") {
		check(err)
		if strings.Contains(strings.Join(ids, " "), account.ID) {
			byCurrency[account.Currency()] = account.ID
		}
	}
	return desk.with("GRIDAUTH_ACCOUNT=" + byCurrency["USDB"]), byCurrency["OUSD"]
}

// wantLockedDown checks that Grid lists nothing of the thief's under an account.
func (w *world) wantLockedDown(accountID string) {
	w.Helper()
	w.set(func() { w.account = accountID })
	left := credentialsState(w) + keysState(w)
	if len(w.sessions()) > 0 || strings.Contains(left, "PASSKEY") || strings.Contains(keysState(w), "ACTIVE") {
		w.Errorf("Grid still has %v and %s", w.sessions(), left)
	}
}

func TestLockdownCoversTheWholeWallet(t *testing.T) {
	t.Parallel()
	for _, perAccount := range []bool{false, true} {
		t.Run(fmt.Sprint("listed per account ", perAccount), func(t *testing.T) {
			t.Parallel()
			desk, second := robbedWallet(t, emulator.Config{ListPerAccount: perAccount})
			counts := desk.ok("accounts show --jq [.accounts,.credentials,.sessions,.delegatedKeys|length]")
			if counts != "[3,4,2,1]" {
				t.Errorf("the accounts, credentials, sessions and keys are %s", counts)
			}
			desk.want(desk.run("accounts show"), 0, "Currencies", "OUSD", "! USDC is waiting", "gridauth accounts provision")
			desk.want(desk.run("accounts show --account", second), 0, "--account "+second+" accounts provision")

			desk.want(desk.run(lockDown+" Backdoor Card"), 0, "Currencies")
			report := desk.savedReport()
			if len(report.Revoked) != 5 || len(report.Remaining) != 2 || len(report.AccountIDs) != 3 {
				t.Errorf("the report is %s", marshal(report))
			}
			desk.wantLockedDown(second)
			desk.wantLockedDown(report.AccountID)
			desk.want(desk.run(lockDown+" Backdoor Card --account", second), 0, "Already gone: delegated key Card")
		})
	}
}

func TestLockdownWhereEachAccountNeedsItsOwnLogin(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{ListPerAccount: true, StampPerAccount: true})
	desk.want(desk.run(lockDown+" Backdoor Card"), 4, "NOT COMPLETE", "--account "+second+" login")
	desk.ok("login Google --sandbox-subject kim --account", second)
	desk.want(desk.run(lockDown+" Backdoor Card --account", second), 0, "Revoked      PASSKEY Lost")
	desk.wantLockedDown(second)
}

func TestLockdownIsNotDoneUnlessItSeesTheWallet(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.refuse("GET /customers/internal-accounts")
	desk.want(desk.run("accounts show"), 5)
	desk.want(desk.run(lockDown), 1, "could not be listed", "Revoked      PASSKEY Lost")
	desk.intercept(nil)
	desk.want(desk.run(lockDown), 0)
}

func TestTabOffersTheSessionsOfTheWholeWallet(t *testing.T) {
	t.Parallel()
	for _, perAccount := range []bool{false, true} {
		desk, _ := robbedWallet(t, emulator.Config{ListPerAccount: perAccount})
		offered := desk.ok("__complete --customer kim@example.com session revoke Session")
		if strings.Count(offered, "Session:") != 2 {
			t.Errorf("listed per account %v, it offers %s", perAccount, offered)
		}
	}
}

func TestAdminsRemoveShowsTheirCredentialsInEveryCurrency(t *testing.T) {
	t.Parallel()
	const business = `
accounts:
  - email: kim@example.com
    customerType: BUSINESS
    fullName: Kim Ltd
    currencies: [{code: OUSD}]
    credentials:
      - {type: PASSKEY, nickname: Laptop, adminReference: lee}
      - {type: PASSKEY, nickname: Tablet, adminReference: lee, sessions: 1, currency: OUSD}
`
	seed := must(emulator.ParseSeed([]byte(business)))
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, ListPerAccount: true, Seed: seed})
	w = w.with("GRIDAUTH_ACCOUNT=" + w.ok("accounts show --customer kim@example.com --jq .accountId"))
	w.ok(login)
	w.want(w.run("admins remove lee --dry-run"), 0, "PASSKEY Laptop and PASSKEY Tablet")
}

func TestANameIsLookedForOnlyInTheAccountThatWasNamed(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{ListPerAccount: true})
	desk.ok(login)
	const hint = "name its owner with --customer"
	desk.want(desk.run("credentials revoke Backdoor --yes"), 2, "no credential that matches", hint)
	desk.want(desk.run("credentials rename Google Work --yes"), 2, "no credential that matches", hint)
	desk.want(desk.run("delegated-keys revoke Card --yes"), 2, "no delegated key that matches", hint)

	const customer = " --yes --customer kim@example.com"
	if missing := desk.run("credentials revoke Nothing" + customer); strings.Contains(missing.stderr, hint) {
		t.Errorf("the whole wallet was searched, but the hint says:\n%s", missing.stderr)
	}
	desk.want(desk.run("delegated-keys revoke Card"+customer), 0, "Revoked")
	desk.want(desk.run("credentials revoke Backdoor"+customer), 0, "Revoked", "Backdoor")
	desk.wantLockedDown(second)
}

func TestCardsAreFrozenThoughAnotherCurrencysCannotBeListed(t *testing.T) {
	t.Parallel()
	const seed = `accounts: [{email: kim@example.com, currencies: [{code: OUSD}], cards: [{id: "Card:1"}]}]`
	desk := newWorld(t, emulator.Config{Protocol: emulator.December2026, Seed: must(emulator.ParseSeed([]byte(seed)))})
	funding := desk.ok("api GET /cards/Card:1 --jq .fundingSource")
	desk = desk.with("GRIDAUTH_ACCOUNT=" + funding)
	isOtherList := func(r *http.Request) bool {
		return operation(r) == "GET /cards" && r.URL.Query().Get("accountId") != funding
	}
	desk.on(isOtherList, instead(answering(http.StatusForbidden, "")))
	if r := desk.run("lockdown --freeze --no-login --yes"); r.exit == 0 || !strings.Contains(r.stdout, "NOT COMPLETE") {
		t.Errorf("a list was not read, but got %+v", r)
	}
	desk.want(desk.run("api GET /cards/Card:1"), 0, "FROZEN")
}

func TestTwoLockdownsOfOneWalletExcludeEachOther(t *testing.T) {
	t.Parallel()
	desk, second := robbedWallet(t, emulator.Config{})
	other := make(chan result, 1)
	var begun atomic.Bool
	// The first lockdown is still planning, so it has saved no report that the other could find.
	isPlanning := func(r *http.Request) bool { return operation(r) == "GET /cards" && !begun.Swap(true) }
	desk.on(isPlanning, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		other <- desk.run("lockdown --no-login --yes --account", second)
		next.ServeHTTP(out, r)
	})
	desk.ok(lockDown + " Backdoor Card --freeze")
	desk.want(<-other, 2, "another lockdown is under way")
	desk.ok("lockdown --yes --otp 000000 --account", second)
}
