//go:build unix

package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"gridauth/pkg/emulator"
)

// loop runs a command line twice in a bash script, on a terminal.
func (w *world) loop(line string) *terminal {
	return w.onTerminal(w.program(
		"bash",
		"-c",
		`for n in 1 2; do echo "round $n"; gridauth `+line+`; echo "status $?"; done`,
	))
}

// await fails the test if the command that should signal has failed instead.
func (w *world) await(signal <-chan struct{}) {
	w.Helper()
	select {
	case <-signal:
	case <-time.After(patience):
		w.Fatal("the command did not get that far")
	}
}

func TestCtrlCStopsALoop(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	for _, c := range []struct{ variable, line, waits string }{
		{"TERM=xterm", "credentials add oauth --token-command 'echo asking >&2; read token'", "asking"},
		{"TERM=xterm", "login", "Code sent"},
		{"TERM=xterm", "wallet privacy", "> On"},
		{"TERM=dumb", "login", "Code sent"},
	} {
		text := w.with(c.variable).loop(c.line).expect(c.waits).press(ctrlC).expect("interrupted").ends(130).text()
		if strings.Contains(text, "status") {
			t.Errorf("after %s the loop went on:\n%s", c.line, text)
		}
	}

	// The terminal sends the signal even to a command that has no stream on it.
	asked := make(chan struct{}, 1)
	w.intercept(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		asked <- struct{}{}
		<-r.Context().Done()
	})
	term := w.loop("credentials list </dev/null >log 2>&1")
	w.await(asked)
	term.press(ctrlC).ends(130)
}

func TestOnlyCtrlCReachesTheScript(t *testing.T) {
	t.Parallel()
	need(t, "bash")
	w := newWorld(t, emulator.Config{})
	w.loop("login").
		expect("Code sent").press(escape).
		expect("status 1", "round 2", "Code sent").press("000000" + enter).ends(0)
	w.with("TERM=dumb").loop("wallet privacy").
		expect("Enter a number").press(ctrlD).
		expect("status 130", "round 2", "Enter a number").press(ctrlD).ends(0)
}

func TestInterruptWithoutATerminalIsAnExitCode(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{})
	asked := make(chan struct{})
	w.intercept(func(_ http.ResponseWriter, r *http.Request, _ http.Handler) {
		asked <- struct{}{}
		<-r.Context().Done()
	})
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		cmd := w.command("credentials list")
		cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
		wait := start(cmd)
		w.await(asked)
		check(cmd.Process.Signal(signal))
		w.want(wait(), 130, "interrupted")
		if !cmd.ProcessState.Exited() {
			t.Errorf("%v: %v", signal, cmd.ProcessState)
		}
	}
}

// running reports whether the process whose id is in a file of the home still runs.
func (w *world) running(name string) bool {
	pid := strings.TrimSpace(string(must(os.ReadFile(filepath.Join(w.home, name)))))
	state := start(w.program("ps", "-o", "stat=", "-p", pid))().stdout
	return state != "" && !strings.Contains(state, "Z")
}

func TestCtrlCLeavesTheBrowserOpen(t *testing.T) {
	t.Parallel()
	need(t, "bash", "ps")
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	fifo, started := filepath.Join(w.home, "started"), make(chan struct{})
	check(syscall.Mkfifo(fifo, 0o600))
	term := w.with(`BROWSER=sh -c 'echo $$ >browser; echo $$ >started; exec sleep 100'`).loop("credentials add passkey")
	var pid int
	go func() {
		defer close(started)
		pid = must(strconv.Atoi(strings.TrimSpace(string(must(os.ReadFile(fifo))))))
	}()
	w.await(started)
	defer func() { _ = syscall.Kill(pid, syscall.SIGKILL) }()
	term.press(ctrlC).expect("interrupted").ends(130)
	if !w.running("browser") {
		t.Error("the browser was closed")
	}
}

func TestACommandThatIsCutShortLeavesNothing(t *testing.T) {
	t.Parallel()
	need(t, "ps")
	w := newWorld(t, emulator.Config{})
	w.ok(login)
	// The child ignores the hang-up that would otherwise end it along with the terminal.
	const command = `trap '' HUP; stty -echo; sleep 100 & echo $! >child; echo asking >&2; wait`
	w.onTerminal(w.command("credentials add oauth --wait 4s --token-command", command)).
		expect("asking", "timed out").ends(1)
	if w.running("child") {
		t.Error("the child outlived the time-out")
	}
	const tidy = `trap 'sleep 0.1; echo tidied >&2; exit 1' INT; stty -echo; echo asking >&2; while :; do sleep 0.1; done`
	w.onTerminal(w.command("credentials add oauth --token-command", tidy)).
		expect("asking").press(ctrlC).
		expect("tidied", "interrupted").ends(130)
}
