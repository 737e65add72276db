package ui

import (
	"context"
	"os"
	"strings"

	"github.com/charmbracelet/huh"
	"golang.org/x/term"
)

// escapeKey, typed on a line of its own, goes back from a line-by-line prompt.
const escapeKey = "\x1b"

// lineByLine reports whether questions are asked as lines of text. They are on a plain
// terminal, and on one so small that a form would push its own question out of sight.
func (u *UI) lineByLine() bool {
	const (
		minWidth  = 40
		minHeight = 8
	)
	return u.plain || u.err.width() < minWidth || u.err.height() < minHeight
}

// askLineByLine runs a form in huh's accessible mode. That mode cannot be cancelled, and takes
// the end of input for an answer. So it runs in a goroutine, which is abandoned in those cases.
func (u *UI) askLineByLine(ctx context.Context, form *huh.Form) error {
	fd := int(u.in.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return err
	}
	done := make(chan error, 1)
	go func() {
		form.WithInput(promptInput{File: u.in, done: done})
		form.WithOutput(u.err.terminal)
		done <- form.Run()
	}()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = context.Canceled
	}
	if err != nil {
		_ = term.Restore(fd, before) // a prompt for a secret has turned echo off
		u.tell("\n")
	}
	return err
}

// A promptInput is the terminal as a line-by-line prompt reads it.
// At the end of input, or on Escape, it sends the prompt's error to done.
type promptInput struct {
	*os.File
	done chan<- error
}

func (in promptInput) Read(p []byte) (int, error) {
	n, err := in.File.Read(p)
	switch {
	case err != nil:
		in.done <- context.Canceled
	case strings.TrimSpace(string(p[:n])) == escapeKey:
		in.done <- ErrBack
	default:
		return n, nil
	}
	// Never return: huh would take whatever came back for an answer.
	select {}
}
