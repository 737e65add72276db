package ui

import (
	"bytes"
	"context"
	"os"
	"time"

	"gridauth/cmd/internal/input"
)

// ReadStdin reads all of standard input as data. If that was a pipe, later
// questions are asked on the controlling terminal, if there is one.
// A terminal does not show a secret as it is typed.
func (u *UI) ReadStdin(ctx context.Context, what string, limit int, secret bool) ([]byte, error) {
	u.NoWayBack() // standard input cannot be read twice
	if !u.StdinIsTerminal() {
		return u.readPipe(ctx, what, limit)
	}
	if u.noInput {
		return nil, input.Errorf("%s is to come from standard input, which is a terminal, but --no-input is set", what)
	}
	prompt := u.err.fit("Reading "+what+" from standard input; end it with Ctrl-D.") + "\n"
	data, err := u.readAfterPrompt(ctx, prompt, secret, func() ([]byte, error) {
		return input.Read(ctx, "standard input", typedOn(u.in, secret), limit)
	})
	if err == nil && !secret && hasFullLine(data) {
		return nil, input.Errorf("a line of %s is too long for a terminal, which may have cut it", what).
			WithHint("give it in a file, or through a pipe")
	}
	return data, err
}

// readPipe reads a standard input that is not a terminal. If that is slow, it says what it waits for.
func (u *UI) readPipe(ctx context.Context, what string, limit int) ([]byte, error) {
	const slow = 2 * time.Second
	notice := time.AfterFunc(slow, func() { u.Tell("Waiting for " + what + " on standard input.") })
	defer notice.Stop()
	defer u.switchInputToTerminal()
	return input.Read(ctx, "standard input", u.in, limit)
}

// hasFullLine reports whether a line fills Linux's buffer for one. Linux drops the rest without a sign.
func hasFullLine(data []byte) bool {
	const fullLine = 4095
	for line := range bytes.SplitSeq(data, []byte("\n")) {
		if len(line) == fullLine {
			return true
		}
	}
	return false
}

// switchInputToTerminal reads later answers from the controlling terminal, if questions can be seen there.
func (u *UI) switchInputToTerminal() {
	if u.err.terminal == nil {
		return
	}
	terminal, err := os.OpenFile(controllingTerminal, os.O_RDWR, 0)
	if err != nil {
		return
	}
	u.in = terminal
}
