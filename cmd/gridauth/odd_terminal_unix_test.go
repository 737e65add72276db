//go:build unix

package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

func TestTerminalsOfOddSizes(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	for _, size := range [][2]uint16{{0, 0}, {80, 0}, {0, 24}, {1, 1}, {80, 2}, {20, 5}, {40, 8}} {
		term := w.onTerminalOf(size[0], size[1], w.command("login"))
		term.expect("Code sent").press("000000" + enter).expect("Logged in").ends(0)
	}
	w.onTerminalOf(0, 0, w.command("wallet privacy")).expect("> On", "Off").press(enter).expect("privacy is on").ends(0)
	w.onTerminalOf(0, 0, w.command("session revoke "+w.sessions()[0].ID)).
		expect("Revoke 1 session?").press("y").
		expect("Revoked").ends(0)
}

func TestTypingAhead(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	// The shell reads the first line, so the rest is waiting before gridauth starts.
	ahead := func(line, keys string) *terminal {
		return w.onTerminal(w.program("sh", "-c", "read start; exec gridauth "+line)).press(enter + keys)
	}
	ahead("login", "000000"+enter).expect("Logged in").ends(0)
	ahead("login", "000000"+enter+"ls"+enter).expect("Logged in").ends(0)
	ahead("login", "000"+enter+"000"+enter).expect("Logged in").ends(0) // too short, and then finished
	ahead("wallet privacy", down+enter+down).expect("privacy is off").ends(0)
	ahead("session revoke "+w.sessions()[0].ID, enter+"y").expect("not confirmed").ends(1)
}

func TestPasting(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	const ctrlV, start, end = "\x16", "\x1b[200~", "\x1b[201~"
	w.terminal("login").expect("Code sent").press(ctrlV + start + "000 000" + end + enter).expect("Logged in").ends(0)
}
