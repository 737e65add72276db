//go:build unix

package main

import (
	"bufio"
	"context"
	"net/http"
	"os"
	"strings"
	"sync"
	"syscall"
	"testing"

	"gridauth/pkg/emulator"
)

// The steps themselves are tested in their package. These tests are about the terminal and signals.

func TestSelftestOnATerminal(t *testing.T) {
	t.Parallel()
	w := newWorld(t, emulator.Config{Protocol: emulator.December2026})

	w.terminal("selftest").expect("Creates", "gridauth-selftest-", "Create this customer").press("n").ends(1)
	if sent := w.sent(); len(sent) > 0 {
		t.Errorf("after a no, it sent %v", sent)
	}

	// Each step is shown as it ends, and the one under way has a bar.
	held, release := context.WithCancel(t.Context())
	defer release()
	w.intercept(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		if operation(r) == "POST /internal-accounts/{id}/export" {
			<-held.Done()
		}
		next.ServeHTTP(rw, r)
	})
	screen := w.terminal("selftest").expect("Create this customer").press("y")
	screen.expect("passed   log in with email", "passed   remove admin", "export wallet █")
	release()
	screen.expect("passed   export wallet", "2026-12", " 0 failed").ends(0)
}

func TestSelftestCleansUpAfterCtrlC(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	w := newWorld(t, emulator.Config{}).with("TMPDIR=" + temp)
	arrived := w.holdFirstRevoke()
	screen := w.terminal("selftest --yes").expect("passed   log in with OAuth")
	<-arrived
	check(screen.cmd.Process.Signal(os.Interrupt))
	screen.expect("Cleaning up", "interrupted", "passed   leave no session", "Customer:").ends(130)

	w.wantNothingOfSelftest(temp)
}

func TestSelftestCleansUpAfterAHangUp(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	w := newWorld(t, emulator.Config{}).with("TMPDIR=" + temp)
	arrived := w.holdFirstRevoke()
	cmd := w.command("selftest --yes")
	wait := start(cmd)
	<-arrived
	check(cmd.Process.Signal(syscall.SIGHUP))
	w.want(wait(), 130, "interrupted", "passed   leave no session")
	w.wantNothingOfSelftest(temp)
}

func TestSelftestOutlivesAClosedPipe(t *testing.T) {
	t.Parallel()
	temp := t.TempDir()
	w := newWorld(t, emulator.Config{}).with("TMPDIR=" + temp)

	// The trace goes to a reader that leaves once there is a session, as head would.
	reader, writer, err := os.Pipe()
	check(err)
	cmd := w.command("selftest --yes --debug")
	cmd.Stderr = writer
	wait := start(cmd)
	check(writer.Close())
	trace := bufio.NewScanner(reader)
	for trace.Scan() {
		if strings.HasSuffix(trace.Text(), "/refresh") {
			break
		}
	}
	check(reader.Close())

	w.want(wait(), 0, " 0 failed")
	w.wantNothingOfSelftest(temp)
}

// wantNothingOfSelftest checks that Grid has no session, and that the temporary folder is empty.
func (w *world) wantNothingOfSelftest(temp string) {
	w.Helper()
	for account, err := range w.truth().Accounts(w.Context(), "") {
		if left := must(w.truth().Sessions(w.Context(), must(account, err).ID)); len(left) > 0 {
			w.Errorf("Grid still has %v", left)
		}
	}
	if left := must(os.ReadDir(temp)); len(left) > 0 {
		w.Errorf("this machine still has %v", left)
	}
}

// holdFirstRevoke keeps Grid from answering the first revoke of a credential. It closes arrived when that comes.
func (w *world) holdFirstRevoke() (arrived chan struct{}) {
	arrived = make(chan struct{})
	var once sync.Once
	w.intercept(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		if operation(r) == "DELETE /auth/credentials/{id}" {
			once.Do(func() {
				close(arrived)
				<-r.Context().Done()
			})
		}
		next.ServeHTTP(rw, r)
	})
	return arrived
}
