//go:build unix

package main

import (
	"os"
	"strings"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

func TestAWaitForStandardInputSaysWhatFor(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	for line, what := range map[string]string{
		"profile add ci":                 "the client secret",
		"login --otp -":                  "the code",
		"api POST /x --data @/dev/stdin": "the body",
	} {
		w.onTerminal(w.program("sh", "-c", "sleep 60 | gridauth "+line)).
			expect("Waiting for " + what + " on standard input").press(ctrlC)
	}
}

func TestProfileAddTakesTheSecretThatGoesWithTheID(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	idle, writer, err := os.Pipe()
	check(err)
	defer func() { _, _ = idle.Close(), writer.Close() }()
	cmd := w.command("profile add idle --no-input")
	cmd.Stdin = idle
	w.want(start(cmd)(), 0, "GRID_CLIENT_SECRET", "Saved profile")
	w.want(w.run("profile add empty"), 0, "Saved profile")
	w.terminal("profile add terminal --no-input").expect("Saved profile").ends(0)
	w.withoutVariables().ok("--profile idle credentials list")

	cmd = w.command("profile add piped --no-input")
	cmd.Stdin = strings.NewReader("another secret")
	w.want(start(cmd)(), 4, "nothing was saved")
	w.want(w.run("profile add other --client-id other"), 2)
}

// A terminal's own line editing holds 4,095 bytes on Linux, and 1,024 on macOS.
func TestALongSecretArrivesWholeAndUnseen(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	const eraseLine, erase = "\x15", "\x7f"
	long := "wrong" + eraseLine + "000" + strings.Repeat("-", 9000) + "00é" + erase + "0" + enter
	for _, line := range []string{"login --otp -", "login"} {
		term := w.with("TERM=dumb").terminal(line).expectHidden().press(long)
		if line != "login" {
			term.press(ctrlD)
		}
		term.expect("Logged in").ends(0).never("---")
	}
	w.terminal("login").expect("Code sent").press(long).expect("Logged in").ends(0).never("---")

	token := idToken(strings.Repeat("s", 200), "", time.Now())
	w.terminal("credentials add oauth --token-file /dev/stdin").expectHidden().
		press(token + enter + ctrlD).expect("Added").ends(0).never(token[:40])
}

func TestALineThatTheTerminalCutIsRefused(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	w.terminal("sign --yes").expect("Ctrl-D").press(strings.Repeat("a", 4095) + enter + ctrlD).
		expect("too long for a terminal").ends(2)
}
