//go:build unix

package main

import (
	"syscall"
	"testing"
	"time"

	"github.com/charmbracelet/x/term"
	"golang.org/x/sys/unix"

	"gridauth/pkg/emulator"
)

const (
	ctrlQ = "\x11"
	ctrlS = "\x13"
	ctrlZ = "\x1a"
)

// expectHidden waits until the terminal has stopped showing what is typed.
func (t *terminal) expectHidden() *terminal {
	t.w.Helper()
	deadline := time.Now().Add(patience / 4)
	for must(term.GetState(t.master.Fd())).Lflag&unix.ECHO != 0 {
		if time.Now().After(deadline) {
			t.w.Fatalf("the terminal still shows what is typed:\n%s", t.text())
		}
		time.Sleep(5 * time.Millisecond)
	}
	return t
}

// Ctrl-S holds the question back. If typing were hidden only after it, a quick
// answer would show, and a quick Ctrl-C could leave the terminal without echo.
func TestTypingIsHiddenBeforeTheQuestionShows(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("TERM=dumb")
	w.onTerminal(w.program("sh", "-c", "read start; exec gridauth login")).
		press(ctrlS + enter).expectHidden().
		press(ctrlQ).expect("Code sent").press(ctrlC).ends(130)
}

func TestASecretStaysHiddenAfterCtrlZ(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	w := newWorld(t, emulator.Config{}).with("TERM=dumb", "PS1=ready>")
	shell := w.onTerminal(w.program("bash", "--norc", "-i")).expect("ready>")
	shell.press("gridauth profile add work" + enter).expect("Client secret")
	// In the background, hiding the typing stops the job again. The shell must wait for that,
	// because its fg does not wake a job that it believes to be running.
	for _, resume := range []string{"fg", "bg; wait %1; fg"} {
		shell.press(ctrlZ).expect("Stopped", "ready>").press(resume + enter).expect("Client secret")
	}
	shell.press("not-the-secret"+enter).expect("did not take", "Client secret")
	shell.press(emulator.ClientSecret+enter).expect("Saved profile", "ready>").press("exit" + enter).ends(0)
	shell.never("not-the-secret", emulator.ClientSecret)
}

// A form ignores Ctrl-Z, but a signal can stop it.
func TestAFormHidesASecretAgainWhenItGoesOn(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	form := w.terminal("login").expect("Code sent")
	state := must(term.GetState(form.master.Fd()))
	state.Lflag |= unix.ECHO // as a shell would
	check(term.SetState(form.master.Fd(), state))
	check(form.cmd.Process.Signal(syscall.SIGCONT))
	form.expectHidden().press("000 000" + enter).expect("Logged in").ends(0).never("000 000")
}

func TestSecretsOnPlainLines(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{}).with("TERM=dumb")
	w.terminal("login").expect("Code sent").press(ctrlD).ends(130)
	w.terminal("login").expect("Code sent").press(escape + enter).ends(1)
	w.terminal("login --otp -").expect("Ctrl-D").press("000 000" + enter + ctrlD).
		expect("Logged in").ends(0).never("000 000")
}
