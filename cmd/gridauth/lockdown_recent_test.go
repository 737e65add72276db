package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/pkg/emulator"
)

// hinted returns the command that follows some words in a hint.
func (w *world) hinted(r result, lead string) string {
	w.Helper()
	match := regexp.MustCompile(regexp.QuoteMeta(lead) + `: gridauth (.*)`).FindStringSubmatch(r.stderr)
	if match == nil {
		w.Fatalf("no hint says %q in:\n%s", lead, r.stderr)
	}
	return match[1]
}

func TestLockdownIsNotDoneWhileARecentSignerIsUndecided(t *testing.T) {
	t.Parallel()
	for lead, login := range map[string]string{"revoke it": " --otp 000000", "if it is": ""} {
		desk, phone := robbed(t)
		phone.ok(addPasskey + " --nickname Backdoor")
		first := desk.want(desk.run(lockDown), 1, "NOT COMPLETE", "Revoked      PASSKEY Lost", "nobody has vouched")
		if desk.savedReport().Outcome != lockdown.Incomplete || len(desk.sessions()) > 0 {
			t.Fatalf("Grid has %v, and the report is %s", desk.sessions(), marshal(desk.savedReport()))
		}
		if got := desk.ok("history --jq", `map(select(.action == "lockdown"))`); got != "[]" {
			t.Errorf("an audit would count the customer as handled: %s", got)
		}

		desk.want(desk.run(desk.hinted(first, lead)+login), 0, "Lockdown     done")
		isKept := len(desk.savedReport().Kept) == 1
		if isKept != (lead == "if it is") || isKept != strings.Contains(credentialsState(desk), "Backdoor") {
			t.Errorf("after %q, Grid has %s", lead, credentialsState(desk))
		}
	}
}

func TestLockdownNeverLogsInWithARecentCredentialUnasked(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	desk.sent()
	desk.want(desk.run("lockdown email-otp --yes"), 2, "may be a thief's", "--login-with passkey")
	desk.want(desk.run("lockdown email-otp --dry-run"), 2, "may be a thief's")
	desk.wantOnlyReads("a lockdown with no login to trust")

	// The phone was not stolen after all, and its owner logs in with it.
	phone.ok("logout")
	phone.want(phone.run("lockdown email-otp --login-with Lost --yes"), 0, "Kept         PASSKEY Lost")
}

func TestLockdownSaysHowToPutAnAddressBack(t *testing.T) {
	t.Parallel()
	for _, protocol := range []emulator.Protocol{emulator.August2026, emulator.December2026} {
		desk := newWorld(t, emulator.Config{Protocol: protocol})
		thief := desk.elsewhere()
		thief.ok(login)
		desk.ok(login)
		desk.ok(addPasskey + " --nickname Own")
		desk.ok("logout")
		check(desk.emulator.Advance(t.Context(), 2*time.Second))
		thief.ok("contact set --email thief@example.com --otp 000000")

		desk.want(desk.run("lockdown --otp 000000 --yes"), 2, "codes go to thief@example.com")
		const putBack = "put it back: gridauth contact set --email"
		desk.want(desk.run("lockdown --login-with Own --yes"), 1, "nobody has vouched", "EMAIL_OTP", putBack)
		desk.want(desk.run("lockdown email-otp --login-with Own --yes"), 0, putBack)

		desk.ok("login Own")
		desk.sent()
		desk.want(desk.run("credentials add email-otp"), 2, "thief@example.com", "--yes", putBack)
		desk.wantOnlyReads("an add that was not confirmed")
		desk.want(desk.run("credentials add email-otp --yes"), 0, "codes will go to thief@example.com")
	}
}

func TestKeepTakesAnAddress(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok("contact set --email new@example.com --otp 000000")
	desk.want(desk.run(lockDown+" --keep other@example.com"), 2)
	desk.want(desk.run(lockDown+" --keep New@example.com"), 0, "Kept         EMAIL_OTP new@example.com")
}

func TestAColleagueFinishesALockdown(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.refuse("DELETE /auth/sessions/{id}")
	desk.want(desk.run(lockDown+" --reason T-1"), 1)
	desk.intercept(nil)

	// The report comes by mail, from another user.
	colleague := desk.elsewhere()
	sent := desk.savedReport()
	sent.User = "ada"
	sent.Users = []string{"ada"}
	mailed := "\ufeff" + strings.ReplaceAll(string(must(json.MarshalIndent(sent, "", " "))), "\n", "\r\n")
	check(os.WriteFile(filepath.Join(colleague.home, "report.json"), []byte(mailed), 0o600))
	unconfigured := colleague.with("GRID_CLIENT_ID=", "GRIDAUTH_PROFILE=none")
	unconfigured.want(unconfigured.run("report report.json"), 0, "NOT COMPLETE", "T-1", "by ada", "Ada Alder", "Failed")

	colleague.want(colleague.run("lockdown Lost --yes --report report.json"), 2, "works only there")
	colleague.want(colleague.run(lockDown), 0, "T-1", "Revoked      PASSKEY Lost", "by ada and ")
	if users := colleague.savedReport().Users; len(users) != 2 || len(desk.sessions()) > 0 {
		t.Errorf("the users are %v, and Grid has %v", users, desk.sessions())
	}

	check(os.WriteFile(filepath.Join(colleague.home, "notes.txt"), []byte("notes"), 0o600))
	colleague.want(colleague.run("report notes.txt"), 2, "not the report of a lockdown")
}

func TestShowAndLockdownSayWhatLeft(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	phone.ok("quote execute --yes", phone.quote(12_500_000))
	desk.want(desk.run("accounts show"), 0, "Balance", "Paid out     12.50 USDB to ExternalAccount:", "! 1 payment left")
	const left = "[(.payments[].amount.amount), .notChecked]"
	for _, command := range []string{"accounts show", lockDown} {
		if got := desk.ok(command+" --jq", left); got != "[12500000,[]]" {
			t.Errorf("%s has %s", command, got)
		}
	}

	desk.refuse("GET /transactions")
	r := desk.want(desk.run("accounts show"), 0, "Not checked  payments")
	if strings.Contains(r.stdout, "nothing in the last week") {
		t.Errorf("it says that nothing left:\n%s", r.stdout)
	}
	if got := desk.ok("lockdown --yes --jq [.notChecked[].what]"); got != `["payments"]` {
		t.Errorf("not checked are %s", got)
	}
}

func TestALockdownThatWasNeverAgreedToSentNoCode(t *testing.T) {
	t.Parallel()
	desk, _ := robbed(t)
	desk.want(desk.run("lockdown Lost --otp 000000 --report report.json"), 2, "--yes")
	if again := desk.want(desk.run(lockDown), 0); strings.Contains(again.stderr, "works only there") {
		t.Errorf("it speaks of another machine:\n%s", again.stderr)
	}
}
