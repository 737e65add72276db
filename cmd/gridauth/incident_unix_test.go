//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"gridauth/pkg/emulator"
)

func TestTriageOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026, Accounts: 3})
	advance := func() { check(w.emulator.Advance(t.Context(), time.Minute)) }
	second := w.with("GRIDAUTH_ACCOUNT=" + w.ok("accounts list --email customer2@example.com --jq .[].id"))
	second.ok(login)
	second.ok(addOAuth)
	advance()
	second.ok("lockdown --yes --keep oauth")
	w.ok(login)
	check(os.WriteFile(filepath.Join(w.home, "desk.csv"), []byte("c-404\ncustomer3\ncustomer2\ndev\n"), 0o600))

	const audit = "accounts audit --since 2h --file desk.csv"
	term := w.terminal(audit).expect(
		"dev@example.com", "ago: session of EMAIL_OTP", "gridauth --customer Customer:", " lockdown",
		"customer2@example.com", "ago: OAUTH", "Locked down", "ago", "accounts show",
		"Unknown", "line 1",
		"CLEAR", "customer3@example.com", "2 flagged, 1 unknown, 1 clear; 1 locked down",
	).ends(4)
	for _, line := range strings.FieldsFunc(term.text(), func(r rune) bool { return r == '\r' || r == '\n' }) {
		if ansi.StringWidth(line) > 80 && !strings.HasPrefix(line, "gridauth ") {
			t.Errorf("too wide: %q", line)
		}
	}

	// A login after the lockdown calls for another.
	advance()
	second.ok(login)
	term = w.terminal(audit).expect("customer2@example.com", "but not all of this is older", "lockdown")
	term.expect("dev@example.com").ends(4)
}

func TestMenuReachesTheWholeHistory(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login+" --reason", "THE-FIRST")
	for range 10 {
		w.ok("session refresh")
	}
	term := w.menu().expect(menuEnd).open("h", "History").expect("> This account").press(enter)
	term.expect("THE-FIRST", "any key: menu").press(" ").expect(menuEnd).press("q").ends(0)
}
