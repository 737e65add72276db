package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

// runOnFullDisk runs a command whose standard output cannot be written.
func (w *world) runOnFullDisk(line string) result {
	full := must(os.OpenFile("/dev/full", os.O_WRONLY, 0))
	defer func() { check(full.Close()) }()
	var stderr strings.Builder
	cmd := w.command(line)
	cmd.Stdout = full
	cmd.Stderr = &stderr
	_ = cmd.Run() // the exit code says it
	return result{stderr: stderr.String(), exit: status(cmd)}
}

// errorOutcome returns error.outcome of the last line of standard error.
func errorOutcome(r result) string {
	var document struct{ Error struct{ Outcome string } }
	lines := strings.Split(strings.TrimSpace(r.stderr), "\n")
	_ = json.Unmarshal([]byte(lines[len(lines)-1]), &document) // with no document there is no outcome
	return document.Error.Outcome
}

func TestAChangeIsToldEvenIfItsResultIsNot(t *testing.T) {
	t.Parallel()
	for _, f := range []flow{
		{command: "quote execute -y " + aQuote, setUp: []string{login, aQuote}, state: balanceState},
		{command: addOAuth, setUp: []string{login}, state: credentialsState},
		{command: addAdmin, setUp: []string{aBusiness, login}, state: credentialsState},
		{command: "contact set --phone +15550100", setUp: []string{login}, state: customerState},
		{command: "accounts create --email new@example.com", state: accountsState},
		{command: "credentials revoke oauth -y", setUp: []string{login, addOAuth}, state: credentialsState},
		{command: login, state: sessionsState},
	} {
		for _, format := range []string{"", " --json"} {
			t.Run(f.name()+format, func(t *testing.T) {
				t.Parallel()
				f := f
				w, tookEffect := f.prepare(t, emulator.Config{Protocol: emulator.December2026})
				r := w.want(w.runOnFullDisk(f.command+format), 1, "is done, but", "need not be done again")
				if !tookEffect() || (format != "" && errorOutcome(r) != "done") {
					t.Errorf("took effect is %v, and it said %s", tookEffect(), r.stderr)
				}
			})
		}
	}
}

func TestAnErrorHasTheOutcomeOfItsCommand(t *testing.T) {
	t.Parallel()
	w := newestGrid(t)
	w.ok(login)
	wantOutcome := func(line string, exit int, want string) {
		t.Helper()
		if r := w.want(w.run(line+" --json"), exit); errorOutcome(r) != want {
			t.Errorf("want the outcome %q, and %s said %s", want, line, r.stderr)
		}
	}
	wantOutcome("credentials revoke nobody --yes", 2, "not-done")
	wantOutcome("login --otp 111111", 4, "not-done")
	wantOutcome("credentials list --customer nobody@example.com", 4, "")
	wantOutcome("credentials add sms-otp --login --otp 111111", 4, "partial")
	wantOutcome("wallet privacy on --jq .id.x", 1, "done")
	w.on(isStamped, instead(answering(502, "<html>")))
	wantOutcome(addOAuth, 7, "unknown")
}
