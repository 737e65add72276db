//go:build unix

package main

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"gridauth/pkg/emulator"
)

const (
	waveSeed = `
accounts:
  - email: kim@example.com
    fullName: Kim Park
    phoneNumber: "+14155550101"
    balance: 5000000
    credentials: [{type: PASSKEY, nickname: Pixel 9, createdAt: 40m, sessions: 1}]
  - email: lee@example.com
    fullName: Lee Chan
    phoneNumber: "+14155550102"
    balance: 900000000
    transactions: [{amount: 250000000, createdAt: 20m}]
  - {email: ana@example.com, fullName: Ana Silva, phoneNumber: "+14155550103", balance: 2000000000}
`
	waveFile = `Ticket,Email,Phone
T-1,kim@example.com,+14155550101
T-2,lee@example.com,+14155550102
T-3,ana@example.com,+14155550103
`
	auditOfWave = "accounts audit --since 2h --file desk.csv"
)

// afterAWave returns a world in which Kim has a thief's passkey, Lee has been paid out of, and Ana is untouched.
func afterAWave(t *testing.T) *world {
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Seed: must(emulator.ParseSeed([]byte(waveSeed)))})
	w.save("desk.csv", waveFile)
	return w
}

func (w *world) save(name, text string) {
	check(os.WriteFile(filepath.Join(w.home, name), []byte(text), 0o600))
}

func (w *world) wantVerdicts(line, want string) {
	w.Helper()
	if got := w.ok(line+" --jq", `map(.verdict) | join(" ")`); got != want {
		w.Errorf("the verdicts are %q, want %q", got, want)
	}
}

func TestAnAuditGivesVerdictsInEveryForm(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	w.wantVerdicts(auditOfWave, "flagged flagged clear")
	lee := w.ok(auditOfWave+" --jq", `.[1] | [.payments[0].amount.amount, .balances[0].amount, .notChecked, .ticket]`)
	if lee != `[250000000,900000000,[],"T-2"]` {
		t.Errorf("Lee has %s", lee)
	}
	w.want(w.run(auditOfWave+" --csv"), 0,
		",recent,locked_down_at,verdict,warnings,not_checked,payments,balances,ticket\n",
		",flagged,NO_BACKUP PAID_OUT,,\"250.00 USDB to ", ",900.00 USDB,T-2\n", "cannot be ruled out")
	w.want(w.run(auditOfWave), 0, "\t\t\tclear\tNO_BACKUP\t\t\t", "\tT-3\n")
	w.want(w.run("accounts audit --file desk.csv"), 0, "looked only for backups")

	term := w.terminal(auditOfWave).expect(
		"Lee Chan", "+14155550102", "900.00 USDB", "250.00 USDB", "lockdown --reason T-2",
		"Kim Park", "+14155550101", "Pixel 9", "CLEAR", "Ana Silva", "2 flagged, 0 unknown, 1 clear", "export",
	).ends(0)
	for line := range strings.Lines(strings.ReplaceAll(term.text(), "\r", "\n")) {
		if ansi.StringWidth(line) > 80 && !strings.HasPrefix(line, "gridauth ") {
			t.Errorf("too wide: %q", line)
		}
	}
}

func TestAnAuditThatCannotSeePaymentsClearsNobody(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	isTransactions := func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/transactions") }
	w.on(isTransactions, instead(answering(http.StatusForbidden, `{"code":"NO","message":"`+emulator.ClientSecret+`"}`)))
	w.wantVerdicts(auditOfWave, "flagged unknown unknown")
	r := w.want(w.run(auditOfWave+" --json"), 0, `"what": "payments"`, "3 of 3 accounts could not be checked in full")
	if strings.Contains(r.stdout, emulator.ClientSecret) {
		t.Errorf("the secret is in %s", r.stdout)
	}
}

func TestAnAuditSeesAChangeThatTheIndexLacks(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	w.ok("accounts index")
	thief := w.elsewhere().with("GRIDAUTH_ACCOUNT=" + w.ok("accounts list --email ana@example.com --jq .[].id"))
	thief.ok(login)
	thief.ok("contact set --email thief@example.com --otp 000000 --yes")
	thief.ok("logout")
	const codes = `.[2] | [.email, .warnings[].code] | map(select(. != "ADDED")) | unique | join(" ")`
	if got := w.ok(auditOfWave+" --jq", codes); got != "CHANGED CONTACT_DIFFERS NO_BACKUP thief@example.com" {
		t.Errorf("Ana has %s", got)
	}

	// The change is now too old to show, but the file still differs.
	check(w.emulator.Advance(t.Context(), 3*time.Hour))
	w.wantVerdicts(auditOfWave, "clear clear flagged")
}

func TestAnAuditCountsOnlyColleaguesFinishedReports(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	shared := filepath.Join(w.home, "shared")
	check(os.MkdirAll(filepath.Join(shared, "folder.json"), 0o700))
	colleague := w.elsewhere()
	lockDown := func(name, flags string) result {
		return colleague.run("lockdown --yes --otp 000000 --customer "+name+"@example.com "+flags+" --report",
			filepath.Join(shared, name+".json"))
	}
	w.want(lockDown("lee", ""), 0)
	w.want(lockDown("kim", ""), 1, "Pixel 9")
	w.want(lockDown("ana", ""), 0)
	var ana map[string]json.RawMessage
	check(json.Unmarshal(must(os.ReadFile(filepath.Join(shared, "ana.json"))), &ana))
	ana["environment"] = json.RawMessage(`"production"`)
	w.save("shared/ana.json", string(must(json.Marshal(ana))))

	w.save("shared/notes.json", `["not a report"]`)
	w.save("shared/deep.json", strings.Repeat("[", 1<<20))
	w.save("shared/huge.json", "")
	check(os.Truncate(filepath.Join(shared, "huge.json"), 1<<33))
	check(syscall.Mkfifo(filepath.Join(shared, "pipe.json"), 0o600))
	check(os.Symlink("nowhere", filepath.Join(shared, "link.json")))

	const lockedDown = `.[] | select(.lockedDownAt) | .email + " " + .verdict`
	if got := w.ok(auditOfWave+" --jq", lockedDown); got != "" {
		t.Errorf("without the reports, %s is locked down", got)
	}
	r := w.want(w.run(auditOfWave+" --reports shared --jq", lockedDown), 0)
	if r.stdout != "lee@example.com flagged\n" || strings.Contains(r.stderr, ".json") {
		t.Errorf("got %q and %q", r.stdout, r.stderr)
	}
	w.want(w.run(auditOfWave+" --reports missing"), 2, "missing")
	w.want(w.run(auditOfWave+" --reports shared/pipe.json"), 2, "takes a folder")
}
