//go:build unix

package main

import (
	"strings"
	"testing"
)

// startWave answers the first questions of the menu's work on a wave.
func (t *terminal) startWave(file string) *terminal {
	t.w.Helper()
	return t.expect(menuEnd).open("t", "Triage a phishing wave").
		expect("The desk's file").press(file + enter).
		expect("When did the wave begin?").press("2h" + enter)
}

func TestTheMenuWorksThroughAWave(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	term := w.menu().startWave("desk.csv").
		expect("cannot be ruled out", "2 to do, 0 unknown, 0 locked down, 1 clear").
		expect("> Lee Chan · +14155550102 · 900.00 USDB · paid out · T-2", "Kim Park").press(enter)
	term.expect("Lee Chan", "Paid out").expect("Lock the account down?").press("y")
	term.expect("lockdown --customer Customer:", "--reason T-2", "Done: Lock down Lee Chan").
		expect("1 to do, 0 unknown, 1 locked down", "> Kim Park", "Locked down: Lee Chan").press(ctrlC).ends(130)
	term.never("Ana Silva", "ticket or reason", "Save the report")
	if got := w.ok("history --jq", `.[] | select(.action == "lockdown") | .customer + " " + .reason`); got !=
		"Lee Chan, lee@example.com T-2" {
		t.Errorf("the history has %q", got)
	}

	// Starting again loses nothing, and Escape in a lockdown returns to the list.
	term = w.menu().startWave("desk.csv").
		expect("1 to do, 0 unknown, 1 locked down", "> Kim Park").press(enter).
		expect("Pixel 9", "esc").press(escape).
		expect("Cancelled: Lock down Kim Park", "> Kim Park").press(escape)
	term.expect("accounts audit --since 20", "--file desk.csv", menuEnd).press("q").ends(0)
}

func TestAWaveWarnsOfAContactThatDiffersFromTheFile(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	w.save("old.csv", "Email,Phone\nana@old.example,+14155550103\n")
	w.menu().startWave("old.csv").expect("> Ana Silva", "changed").press(enter).
		expect("ana@old.example", "Contact differs from the file", "ticket or reason").press(ctrlC).ends(130)
}

func TestAWaveListsWhatItCouldNotCheck(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	w.save("two.csv", "First,Second\nana@example.com,kim@example.com\nnobody@example.com,lee@example.com\n")
	term := w.menu().expect(menuEnd).open("t", "Triage a phishing wave").
		expect("The desk's file").press("missing.csv"+enter).
		expect("there is no file").press(clearLine+"two.csv"+enter).
		expect("When did").press("soon"+enter).expect("give a date").press(clearLine+"2h"+enter).
		expect("Which column", "First").press(enter)
	term.expect("0 to do, 1 unknown, 0 locked down, 1 clear", "> Unknown: two.csv, line 3").press(enter).
		expect("notice: two.csv, line 3", "Lock down whom?")

	w.save("two.csv", "First,Second\nana@example.com,kim@example.com\nkim@example.com,lee@example.com\n")
	term.choose(1, "Audit everyone again").expect("1 to do, 0 unknown", "> Kim Park").choose(2, "Back to the menu")
	term.expect("--column", menuEnd).press("q").ends(0)
}

func TestTurningToAWaveEndsAnOfferedLogin(t *testing.T) {
	t.Parallel()
	w := afterAWave(t)
	term := w.menu().expect(menuEnd).open("c", "Change email").
		expect("Change what").press(enter).
		expect("New email").press("a@example.com" + enter).
		expect("now?").press("y").
		expect("Code sent to dev@example.com").press("000000" + enter).
		expect("Code sent to a@example.com").press(escape)
	term.expect("Change email", menuEnd)
	if len(w.sessions()) != 1 {
		t.Fatalf("the login has not lasted:\n%s", term.text())
	}
	term.open("t", "Triage a phishing wave").expect("Logged out again", "The desk's file")
	if len(w.sessions()) != 0 {
		t.Error("the login has outlasted its customer")
	}
	term.press(ctrlC).ends(130)
}

func TestTheMenusLockdownAsksWhoseAccountIfNoneIsChosen(t *testing.T) {
	t.Parallel()
	term := afterAWave(t).with("GRIDAUTH_ACCOUNT=").menu().
		expect("Which account?").press(escape).
		expect("none is chosen", menuEnd).open("l", "Lock the account down").
		expect("Which account?").press("lee").expect("> Lee").press(enter).
		expect("ticket or reason").press(ctrlC).ends(130)
	if !strings.Contains(term.text(), "lee@example.com") {
		t.Errorf("the screen has:\n%s", term.text())
	}
}
