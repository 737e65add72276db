package main

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/pkg/emulator"
)

// killAfter runs a command, and kills it once Grid has handled the first request that fits.
func (w *world) killAfter(line string, fits func(*http.Request) bool) {
	run, kill := w.killable(line)
	w.on(fits, func(_ http.ResponseWriter, r *http.Request, next http.Handler) {
		forward(r, next)
		kill()
	})
	run()
	w.intercept(nil)
}

func TestARerunFinishesARevocation(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	stolen := phone.ok("session status --jq", `.[] | select(.type == "PASSKEY").id`)
	desk.ok(login)
	const revoke = "credentials revoke Lost --yes"
	desk.killAfter(revoke, isStamped)
	desk.want(desk.run(revoke), 0, "Already gone", stolen)
	if strings.Contains(sessionsState(desk), stolen) {
		t.Errorf("Grid still has %s", stolen)
	}
	desk.want(desk.run(revoke), 2, "no credential that matches")
}

func TestAnUnfinishedRevocationSaysToRunItAgain(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.ok(login)
	id := desk.credentials()[1].ID
	desk.refuse("GET /auth/sessions")
	desk.want(desk.run("credentials revoke Lost --yes"), 1, "finishes the job: gridauth credentials revoke "+id)
	desk.intercept(nil)
	desk.want(desk.run("credentials revoke --yes", id), 0, "Revoked the session of PASSKEY Lost")
}

func TestARerunFinishesAChangeOfContact(t *testing.T) {
	t.Parallel()
	const set = "contact set --email new@example.com --otp 000000"
	for _, again := range []string{set, "contact verify"} {
		w := newestGrid(t)
		old := w.elsewhere().ok(login, "--jq", ".id")
		w.ok(login)
		w.killAfter(set, isStamped)
		w.want(w.run(again), 0, "Revoked", old)
	}
}

// keptReports returns the reports in the state folder that are over, and those that are unfinished.
func (w *world) keptReports() (over, unfinished []string) {
	over = must(filepath.Glob(w.path("lockdowns", "*.json")))
	return over, must(filepath.Glob(w.path("lockdowns", "unfinished", "*.json")))
}

func TestLockdownGoesOnFromAReportThatItCannotWrite(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.want(desk.run("lockdown Lost --no-login --yes --reason T-1"), 1)
	_, unfinished := desk.keptReports()
	// A folder in the lock's place stops even root, whom a read-only folder would not.
	dir, name := filepath.Split(unfinished[0])
	check(os.Mkdir(filepath.Join(dir, "."+name+".lock"), 0o700))

	desk.want(desk.run("lockdown --otp 000000 --yes"), 0, "cannot save the report", "T-1", "Revoked      PASSKEY Lost")
}

func TestLockdownReportsWhatAColleagueHasRevokedMeanwhile(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.want(desk.run("lockdown Lost --no-login --yes"), 1)
	desk.elsewhere().ok(lockDown)
	desk.want(desk.run("lockdown Lost --yes"), 0, "Already gone", "Revoked      PASSKEY Lost")
}

func TestLockdownGoesOnFromItsOwnReport(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.refuse("DELETE /auth/sessions/{id}")
	desk.want(desk.run("lockdown Lost --otp 000000 --yes --reason T-1"), 1, "Saved in", desk.path("lockdowns"))
	desk.intercept(nil)
	backdoor := phone.ok(addPasskey + " --nickname Backdoor --jq .id")

	desk.want(desk.run("lockdown --yes"), 1, "T-1", "Appeared     PASSKEY Backdoor", "--keep "+backdoor)
	desk.want(desk.run("lockdown --yes --keep Backdoor"), 0,
		"T-1", "Revoked      PASSKEY Lost", "Kept         PASSKEY Backdoor")
	if over, unfinished := desk.keptReports(); len(over) != 1 || len(unfinished) > 0 {
		t.Errorf("the state folder has %v and %v", over, unfinished)
	}
	if r := desk.want(desk.run("lockdown --yes --keep Backdoor"), 0); strings.Contains(r.stdout, "T-1") {
		t.Errorf("a new lockdown went on from a finished one:\n%s", r.stdout)
	}
}

func TestAMistakeStartsNoLockdown(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.want(desk.run("lockdown Lots --otp 000000 --yes"), 2)
	desk.want(desk.run("lockdown Lost --otp 000000"), 2)
	desk.ok("lockdown Lost --dry-run")
	if over, unfinished := desk.keptReports(); len(over)+len(unfinished) > 0 {
		t.Errorf("the state folder has %v and %v", over, unfinished)
	}
}

func TestAFinishedReportIsNeverChanged(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok(addPasskey+" --nickname", "Old")
	phone.ok("credentials rename Old", "Old\u202e")
	desk.ok(lockDown + " --keep Old\u202e")
	record := files(desk.home)["report.json"]
	if strings.Contains(record, "\u202e") || !strings.Contains(record, `\u202e`) {
		t.Errorf("the report does not escape as --json does: %s", record)
	}

	desk.refuse("GET /auth/credentials")
	desk.want(desk.run(lockDown), 5, "left as it is")
	desk.intercept(nil)
	desk.want(desk.run(lockDown), 0, "left as it is", "Revoked      PASSKEY Lost")
	desk.want(desk.run(lockDown+" --dry-run"), 2)
	if files(desk.home)["report.json"] != record {
		t.Errorf("the report is now %s", files(desk.home)["report.json"])
	}
}

func TestTwoLockdownsDoNotShareAReport(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	colleague := desk.elsewhere().with("GRIDAUTH_ACCOUNT=")
	second := make(chan result, 1)
	var begun atomic.Bool
	isFirstRemoval := func(r *http.Request) bool { return isDelete(r) && !begun.Swap(true) }
	desk.on(isFirstRemoval, func(out http.ResponseWriter, r *http.Request, next http.Handler) {
		second <- colleague.run("lockdown --yes --customer customer2 --report", filepath.Join(desk.home, "report.json"))
		next.ServeHTTP(out, r)
	})
	desk.ok(lockDown)
	desk.want(<-second, 2, "another lockdown is under way")

	var report lockdown.Report
	check(json.Unmarshal([]byte(files(desk.home)["report.json"]), &report))
	if _, isLeft := files(desk.home)[".report.json.lock"]; isLeft || report.AccountID != emulator.AccountID {
		t.Errorf("the lock is left (%v), or the report is of %s", isLeft, report.AccountID)
	}
}

func TestAChangeOfContactThatNeverLandedIsNotFinished(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.August2026})
	w.ok(login)
	w.on(isStamped, instead(answering(http.StatusBadGateway, "<html>")))
	w.want(w.run("contact set --yes --email new@example.com"), 7)
	w.intercept(nil)
	w.want(w.run("contact verify"), 2, "no change of contact")
}

func TestALoginIsOnRecordBeforeItLeaves(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	id := w.ok(addPasskey + " --jq .id")
	w.killAfter("login "+id, func(r *http.Request) bool { return strings.HasSuffix(r.URL.Path, "/verify") })
	w.wantLastOutcome("unknown")
}
