package audit

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
)

const waveSeed = `
accounts:
  - {email: quiet@example.com, balance: 900000000}
  - email: small@example.com
    balance: 1000000
    credentials: [{type: PASSKEY, nickname: Thief, createdAt: 10m}]
  - email: drained@example.com
    balance: 0
    transactions: [{amount: 50000000, createdAt: 20m}]
  - {email: blocked@example.com, balance: 70000000, status: FROZEN}
`

func emailsOf(rows []Row) string {
	var names []string
	for _, row := range rows {
		names = append(names, strings.TrimSuffix(row.Email, "@example.com"))
	}
	return strings.Join(names, ",")
}

func TestTheMostAtStakeComeFirstUntilTheyAreLockedDown(t *testing.T) {
	d := newDesk(t, emulator.Config{}, waveSeed)
	rows := d.run("quiet@example.com", "nobody@example.com", "small@example.com", "drained@example.com",
		"blocked@example.com")
	order := func() string { return emailsOf(Result{Rows: rows}.ByUrgency()) }
	if got := order(); got != "blocked,drained,small,,quiet" {
		t.Errorf("the order is %s", got)
	}
	if nobody := rows[1]; nobody.Verdict != examine.Unknown || len(nobody.NotChecked) == 0 || nobody.Recent != nil {
		t.Errorf("the row that names nobody has %+v", nobody.Triage)
	}

	// The money left after the lockdown of its wallet.
	d.audit.Lockdowns.add(rows[3].AccountID, time.Now().Add(-time.Hour))
	d.audit.Lockdowns.add(rows[4].AccountID, time.Now().Add(-time.Hour))
	d.audit.Read(t.Context(), rows)
	if got := order(); got != "drained,small,blocked,,quiet" || rows[4].Verdict != examine.Flagged {
		t.Errorf("the order is %s, and the verdict after a lockdown %s", got, rows[4].Verdict)
	}
}

func TestAFailedCheckHidesNoFindingAndClearsNobody(t *testing.T) {
	for path, isError := range map[string]bool{"/auth/sessions": true, "/transactions": false} {
		d := newDesk(t, emulator.Config{}, waveSeed)
		d.answer(path, "", http.StatusForbidden, `{"code": "FORBIDDEN", "message": "no"}`)
		rows := d.run("quiet@example.com", "small@example.com")
		quiet, robbed := rows[0], rows[1]
		if quiet.Verdict != examine.Unknown || len(quiet.NotChecked) != 1 || (quiet.Err != nil) != isError {
			t.Errorf("without %s, a quiet wallet has %+v and the error %v", path, quiet.Triage, quiet.Err)
		}
		if robbed.Verdict != examine.Flagged || recentOf(robbed) != "credential Thief" {
			t.Errorf("without %s, a robbed wallet has %+v", path, robbed.Triage)
		}
	}
}

func TestKeysThatOnlyOneCurrencyListsAreNotTakenForNone(t *testing.T) {
	d := newDesk(t, emulator.Config{ListPerAccount: true}, `
accounts:
  - email: kim@example.com
    currencies: [{code: OUSD}]
    delegatedKeys: [{nickname: New card, createdAt: 10m, currency: OUSD}]`)
	first := d.run("kim@example.com")[0].AccountID
	d.audit.listsKeys = false
	d.answer("/auth/delegated-keys", first[len("InternalAccount:"):], http.StatusNotFound, `{"code": "NOT_FOUND"}`)
	if row := d.run("kim@example.com")[0]; row.Verdict == examine.Clear || row.Err == nil {
		t.Errorf("got %+v", row.Triage)
	}
}

func TestAListThatWasCutShortIsNotTakenForTheWholeWallet(t *testing.T) {
	d := newDesk(t, emulator.Config{}, `accounts: [{email: kim@example.com, currencies: [{code: OUSD, status: FROZEN}]}]`)
	matches, err := d.directory().MatchMany(t.Context(), []string{"kim@example.com"})
	d.check(err)
	matches[0].Holder.Accounts = matches[0].Holder.Accounts[:1]
	rows := []Row{NewRow(matches[0])}
	d.audit.ListsCutShort = true
	d.audit.Read(t.Context(), rows)
	if rows[0].Verdict != examine.Flagged {
		t.Errorf("got %+v", rows[0].Triage)
	}
}

// This runs on a simulated clock.
func TestAWalletTakesFourRequestsAndSomeGoBesideTheLists(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const wallets = 250
		d := newDesk(t, emulator.Config{Accounts: wallets}, "")
		var ofWallets, atLastList atomic.Int64
		d.network = func(r *http.Request) (*http.Response, error) {
			time.Sleep(100 * time.Millisecond)
			if slices.Contains([]string{"/customers", "/customers/internal-accounts"}, r.URL.Path) {
				atLastList.Store(ofWallets.Load())
			} else {
				ofWallets.Add(1)
			}
			return d.emulator.RoundTrip(r)
		}
		lines := []string{"dev@example.com"}
		for n := 2; n <= wallets; n++ {
			lines = append(lines, fmt.Sprintf("customer%d@example.com", n))
		}
		d.run(lines...)
		if ofWallets.Load() != 4*wallets || atLastList.Load() == 0 {
			t.Errorf("%d requests, and %d of them before the lists ended", ofWallets.Load(), atLastList.Load())
		}
	})
}

func TestTheScreenGivesTheDesksNumberAndNotOneThatAThiefMayHaveSet(t *testing.T) {
	d := newDesk(t, emulator.Config{}, `accounts: [{email: kim@example.com, phoneNumber: "+14155550199"}]`)
	rows := d.run("Email,Phone", "kim@example.com,+14155550123")
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	d.check(err)
	Result{Rows: rows}.printFlagged(ui.New(out, out, out), rows[0], "lockdown")
	d.check(out.Close())
	screen, err := os.ReadFile(out.Name())
	d.check(err)
	if !regexp.MustCompile(`(?m)^Phone\s+\+14155550123$`).Match(screen) {
		t.Errorf("the screen has:\n%s", screen)
	}
}
