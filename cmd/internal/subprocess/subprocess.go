// Package subprocess runs the user's commands and opens their browser, without
// handing either one gridauth's secrets.
package subprocess

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"golang.org/x/term"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/redact"
)

// A Runner starts child processes.
type Runner struct {
	// Secrets are values that no variable of a child may contain.
	Secrets []string
	// Timeout bounds a command.
	Timeout time.Duration
	// Stdin and Stderr are a terminal that a command may use, or nil.
	Stdin, Stderr *os.File
	// Show is given what a command wrote to standard error, if it had no terminal.
	Show func(text string)
}

// Output runs a shell command, called name in errors, with more variables and,
// unless it is nil, with stdin as its input. It returns at most limit bytes of output.
func (r Runner) Output(ctx context.Context, name, command string, variables []string, stdin []byte, limit int) ([]byte, error) {
	bounded, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	cmd := shell(bounded, command)
	stdout, stderr := &capped{limit: limit, full: cancel}, &capped{limit: 8 << 10, full: func() {}}
	cmd.Env, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = append(redact.Environ(r.Secrets...), variables...), stdout, stderr, time.Second
	if r.Stderr != nil {
		cmd.Stdin, cmd.Stderr = r.Stdin, r.Stderr
	}
	if stdin != nil {
		cmd.Stdin = bytes.NewReader(stdin)
	}
	restore := r.saveTerminal()
	err := run(bounded, cmd, r.Stderr != nil)
	if err != nil && r.Stderr != nil {
		restore()
		select { // a Ctrl-C can end the command a moment before it reaches ctx
		case <-bounded.Done():
		case <-time.After(250 * time.Millisecond):
		}
	}
	// Windows ends its lines with CRLF, and a progress meter with CR alone.
	r.Show(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(stderr.data)))
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil && errors.Is(bounded.Err(), context.DeadlineExceeded):
		return nil, fmt.Errorf("%s timed out after %v", name, r.Timeout)
	case err != nil && len(stdout.data) <= limit && !errors.Is(err, exec.ErrWaitDelay):
		return nil, fmt.Errorf("%s failed: %w", name, err)
	}
	return input.Read(ctx, "the output of "+name, bytes.NewReader(stdout.data), limit)
}

// saveTerminal returns the way to undo what a command leaves of its prompt, such as echo turned off.
func (r Runner) saveTerminal() (restore func()) {
	if r.Stdin != nil {
		fd := int(r.Stdin.Fd())
		if state, err := term.GetState(fd); err == nil {
			return func() { _ = term.Restore(fd, state) }
		}
	}
	return func() {}
}

// capped keeps one byte more than limit, and calls full when it has that.
type capped struct {
	data  []byte
	limit int
	full  func()
}

func (c *capped) Write(p []byte) (int, error) {
	if c.data = append(c.data, p[:min(len(p), c.limit+1-len(c.data))]...); len(c.data) > c.limit {
		c.full()
	}
	return len(p), nil
}
