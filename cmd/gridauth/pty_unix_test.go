//go:build unix

package main

import (
	"os"
	"os/exec"
	"reflect"
	"strings"
	"sync"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/creack/pty"
	"golang.org/x/term"
)

const (
	enter  = "\r"
	down   = "\x1b[B"
	escape = "\x1b"
	ctrlC  = "\x03"
	ctrlD  = "\x04"
)

// A terminal is a pseudo-terminal, by default of 80 columns, that answers no query.
type terminal struct {
	w      *world
	cmd    *exec.Cmd
	master *os.File
	before *term.State

	mu      sync.Mutex
	output  []byte
	matched int // how much of the text expect has passed
	closed  chan struct{}
}

func (w *world) onTerminal(cmd *exec.Cmd) *terminal { return w.onTerminalOf(80, 40, cmd) }

func (w *world) onTerminalOf(columns, rows uint16, cmd *exec.Cmd) *terminal {
	t := &terminal{w: w, cmd: cmd, closed: make(chan struct{})}
	fresh, slave, err := pty.Open() // to see how a terminal starts out
	check(err)
	t.before = must(term.GetState(int(fresh.Fd())))
	check(fresh.Close())
	check(slave.Close())
	t.master = must(pty.StartWithSize(cmd, &pty.Winsize{Rows: rows, Cols: columns}))
	w.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = t.master.Close()
	})
	go func() {
		defer close(t.closed)
		buffer := make([]byte, 4096)
		for {
			n, err := t.master.Read(buffer)
			t.mu.Lock()
			t.output = append(t.output, buffer[:n]...)
			t.mu.Unlock()
			if err != nil {
				return
			}
		}
	}()
	return t
}

func (w *world) terminal(line string) *terminal { return w.onTerminal(w.command(line)) }

func (t *terminal) raw() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	return string(t.output)
}

func (t *terminal) text() string { return ansi.Strip(t.raw()) }

// expect waits for each text to appear, in order.
func (t *terminal) expect(texts ...string) *terminal {
	t.w.Helper()
	for _, want := range texts {
		deadline := time.Now().Add(patience / 4)
		exited := false
		for {
			if i := strings.Index(t.text()[t.matched:], want); i >= 0 {
				t.matched += i + len(want)
				break
			}
			if exited || time.Now().After(deadline) {
				t.w.Fatalf("%q did not appear after byte %d of:\n%s", want, t.matched, t.text())
			}
			select {
			case <-t.closed:
				exited = true
			case <-time.After(5 * time.Millisecond):
			}
		}
	}
	return t
}

func (t *terminal) press(keys string) *terminal {
	must(t.master.WriteString(keys))
	return t
}

// choose moves a picker's cursor down to the nth entry, which is label, and picks it.
func (t *terminal) choose(n int, label string) *terminal {
	t.w.Helper()
	return t.press(strings.Repeat(down, n)).expect("> " + label).press(enter)
}

// ends checks the exit code, and that the terminal is left as it was found.
func (t *terminal) ends(exit int) *terminal {
	t.w.Helper()
	_ = t.cmd.Wait() // the exit code says it
	after, err := term.GetState(int(t.master.Fd()))
	<-t.closed
	if got := status(t.cmd); got != exit {
		t.w.Fatalf("exit %d, want %d:\n%s", got, exit, t.text())
	}
	raw := t.raw()
	if err == nil && !reflect.DeepEqual(after, t.before) ||
		strings.LastIndex(raw, ansi.HideCursor) > strings.LastIndex(raw, ansi.ShowCursor) {
		t.w.Fatalf("the terminal was not restored:\n%s", t.text())
	}
	if strings.Contains(t.raw(), "\x1b]11;?") || strings.Contains(t.raw(), "\x1b[6n") {
		t.w.Fatalf("the terminal was queried: %q", t.raw())
	}
	return t
}
