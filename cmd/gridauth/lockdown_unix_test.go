//go:build unix

package main

import (
	"slices"
	"strings"
	"testing"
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
