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

// maxStderr is how much of what a command writes to standard error is kept.
const maxStderr = 8 << 10

// A Runner starts child processes.
type Runner struct {
	// Secrets are values that no variable of a child may contain.
	Secrets []string
	// Timeout is how long a command may run.
	Timeout time.Duration
	// Stdin and Stderr are a terminal that a command may use, or nil.
	Stdin, Stderr *os.File
	// Show is given what a command wrote to standard error, if it had no terminal.
	Show func(text string)
}

// Output runs a shell command and returns its output, which may be at most limit bytes.
// name is what errors call the command. variables are added to its environment.
// stdin, unless it is nil, is its input.
func (r Runner) Output(
	ctx context.Context, name, command string, variables []string, stdin []byte, limit int,
) ([]byte, error) {
	runCtx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	stdout := &limitedBuffer{limit: limit, onOverflow: cancel}
	stderr := &limitedBuffer{limit: maxStderr}

	cmd := shell(runCtx, command)
	cmd.Env = append(redact.Environ(r.Secrets...), variables...)
	cmd.Stdout = stdout
	cmd.Stderr = stderr
	cmd.WaitDelay = time.Second
	onTerminal := r.Stderr != nil
	if onTerminal {
		cmd.Stdin = r.Stdin
		cmd.Stderr = r.Stderr
	}
	if stdin != nil {
		cmd.Stdin = bytes.NewReader(stdin)
	}

	restoreTerminal := r.saveTerminal()
	err := run(runCtx, cmd, onTerminal)
	if err != nil && onTerminal {
		restoreTerminal()
		// A Ctrl-C can end the command a moment before it cancels ctx. It should be reported as an interrupt.
		select {
		case <-runCtx.Done():
		case <-time.After(250 * time.Millisecond):
		}
	}
	// Windows ends its lines with CRLF, and a progress meter with CR alone.
	newlines := strings.NewReplacer("\r\n", "\n", "\r", "\n")
	r.Show(newlines.Replace(string(stderr.data)))

	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil && errors.Is(runCtx.Err(), context.DeadlineExceeded) {
		return nil, fmt.Errorf("%s timed out after %v", name, r.Timeout)
	}
	// Too much output is reported by input.Read. ErrWaitDelay means that the
	// command succeeded, but left a background process that holds its output open.
	if err != nil && !stdout.overflowed() && !errors.Is(err, exec.ErrWaitDelay) {
		return nil, fmt.Errorf("%s failed: %w", name, err)
	}
	return input.Read(ctx, "the output of "+name, bytes.NewReader(stdout.data), limit)
}

// saveTerminal returns a function that restores the terminal's settings.
// A command that is killed at a password prompt leaves echo turned off.
func (r Runner) saveTerminal() (restore func()) {
	if r.Stdin == nil {
		return func() {}
	}
	fd := int(r.Stdin.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return func() {}
	}
	return func() { _ = term.Restore(fd, state) }
}

// A limitedBuffer keeps the first limit bytes that are written to it, and
// one more to show that there were too many. It discards the rest.
type limitedBuffer struct {
	data  []byte
	limit int
	// onOverflow, if set, is called when there are too many.
	onOverflow func()
}

func (b *limitedBuffer) Write(p []byte) (int, error) {
	keep := min(len(p), b.limit+1-len(b.data))
	b.data = append(b.data, p[:keep]...)
	if b.overflowed() && b.onOverflow != nil {
		b.onOverflow()
	}
	return len(p), nil
}

func (b *limitedBuffer) overflowed() bool {
	return len(b.data) > b.limit
}
