//go:build unix

package main

import (
	"slices"
	"strings"
	"testing"

	"gridauth/pkg/emulator"
)

func TestLockdownOnATerminal(t *testing.T) {
	t.Parallel()
	desk, phone := robbed(t)
	ask := func() *terminal {
		term := desk.terminal("lockdown").expect("The ticket").press("T-1\r").expect("dev@example.com", "Sessions", "What should go?")
		return term.press("\x1b[B\x1b[B ").expect("[x] PASSKEY Lost").press("\r").expect("Code goes to  dev@example.com", "Send the code")
	}
	desk.sent()
	ask().press("n").ends(1)
	if sent := desk.sent(); slices.ContainsFunc(sent, func(request string) bool { return !strings.HasPrefix(request, "GET") }) {
		t.Errorf("before any yes, it sent %q", sent)
	}

	desk.meanwhile(func() { phone.run(addPasskey + " --nickname Backdoor") })
	term := ask().press("y").expect("Code sent to").press("000000\r").expect("Just appeared", "What else should go?")
	term.press("\x1b[B ").expect("[x] PASSKEY Backdoor").press("\r").expect("Lockdown     done", "T-1", "PASSKEY Lost", "PASSKEY Backdoor").ends(0)
	if len(desk.credentials()) != 1 || len(desk.sessions()) > 0 {
		t.Errorf("Grid still has %v and %v", desk.credentials(), desk.sessions())
	}
}

func TestConfirmationsNameTheCustomerAndTheStakes(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})
	w.ok(login)
	w.ok(addKey)
	w.terminal("delegated-keys revoke Card").expect("dev@example.com", "stops working", "Revoke 1 delegated key?").press("n").ends(1)
	w.terminal("quote execute "+w.quote(12_500_000)).expect("dev@example.com", "Send 12.50 USDB?").press("y").expect("Sent 12.50 USDB").ends(0)

	w = w.turnTo(business)
	w.ok(login)
	term := w.terminal("admins add").expect("name for the administrator").press("lee\r").expect("> Passkey").choose(1, "Email").expect("email address").press("lee@example.com\r")
	term.expect("Acme Ltd, owner@example.com", "spend").press("y").expect("Added").ends(0)
	w.terminal("admins remove").expect("> lee").press("\r").expect("Acme Ltd", "Revoke 1 administrator?").press("y").ends(0)
	if left := w.credentials(); len(left) != 1 {
		t.Errorf("left %v", left)
	}
}
