//go:build unix

package main

import (
	"testing"

	"gridauth/pkg/emulator"
)

func TestAListInAShortTerminalKeepsItsQuestionAndSaysThatItScrolls(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	for range 8 {
		w.ok(addPasskey)
	}
	w.ok(addPasskey, "--nickname", "Last")
	term := w.onTerminalOf(80, 12, w.command("credentials revoke"))
	term.expect("Revoke which credentials? (10 rows; scroll for more)", "enter submit").never("Last")
	term.press("\x1b[F").expect("Last").press(ctrlC).ends(130)
}
