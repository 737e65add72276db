package ui

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/charmbracelet/x/term"
	"github.com/muesli/cancelreader"

	"gridauth/cmd/internal/input"
)

// Line-by-line prompts do not use huh's accessible mode. That cannot be cancelled, takes
// the end of input for an answer, and shows a secret's question before it hides the typing.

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

// A lineQuestion is a question that is answered with a line of text.
type lineQuestion struct {
	title string
	// initial is the answer that an empty line gives.
	initial string
	secret  bool
	// check says what is wrong with an answer.
	check func(answer string) error
}

// askLine asks until it gets an answer that passes the check.
func (u *UI) askLine(ctx context.Context, q lineQuestion) (string, error) {
	defer u.markRead()
	prompt := u.err.paint(bold, Line(q.title)) + " "
	if q.initial != "" {
		prompt += "[" + Line(q.initial) + "] "
	}
	for {
		answer, err := u.promptForLine(ctx, prompt, q.secret)
		if err != nil || q.secret {
			u.tell("\n") // the terminal has shown no Enter
		}
		if err != nil {
			return "", err
		}
		if strings.TrimSpace(answer) == escapeKey {
			return "", ErrBack
		}
		if !q.secret {
			answer = cmp.Or(strings.TrimSpace(answer), q.initial)
		}
		if err := q.check(answer); err != nil {
			u.Tell(err.Error())
			continue
		}
		u.tell("\n")
		return answer, nil
	}
}

// askYesOrNoByLine asks a question whose default answer is no.
func (u *UI) askYesOrNoByLine(ctx context.Context, question string) (bool, error) {
	var yes bool
	check := func(answer string) error {
		switch strings.ToLower(answer) {
		case "y", "yes":
			yes = true
		case "n", "no", "":
			yes = false
		default:
			return input.Errorf("answer y or n")
		}
		return nil
	}
	_, err := u.askLine(ctx, lineQuestion{title: question + " [y/N]", check: check})
	return yes, err
}

// promptForLine shows prompt, and reads one line. The end of input is [context.Canceled].
func (u *UI) promptForLine(ctx context.Context, prompt string, secret bool) (string, error) {
	reader, err := cancelreader.NewReader(lineSource(u.in))
	if err != nil {
		return "", err
	}
	defer reader.Cancel() // or it would take a line that is meant for the next prompt
	line, err := u.readAfterPrompt(ctx, prompt, secret, func() ([]byte, error) {
		defer func() { _ = reader.Close() }() // to close it during a read would undo the cancelling
		return readLine(typedOn(reader, secret))
	})
	return string(line), err
}

// readAfterPrompt shows prompt, and waits for read. For a secret it first hides the typing.
// After Ctrl-Z and fg it does both again, since the shell has put back its own settings.
//
// Only the caller's goroutine changes the terminal, so nothing can once this has returned.
func (u *UI) readAfterPrompt(
	ctx context.Context, prompt string, secret bool, read func() ([]byte, error),
) ([]byte, error) {
	fd := u.in.Fd()
	before, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	if secret {
		defer func() { _ = term.Restore(fd, before) }()
	}
	resumed, stop := notifyOfResume()
	defer stop()

	type result struct {
		data []byte
		err  error
	}
	var done chan result
	for {
		if secret {
			if err := term.SetState(fd, withoutEcho(*before)); err != nil {
				return nil, err
			}
		}
		u.tell(prompt)
		if done == nil { // on Windows, a read keeps the settings that it began with
			done = make(chan result, 1)
			go func() {
				data, err := read()
				done <- result{data: data, err: err}
			}()
		}
		select {
		case r := <-done:
			return r.data, r.err
		case <-ctx.Done():
			return nil, context.Canceled
		case <-resumed:
		}
	}
}

// readLine reads a byte at a time, so that it takes nothing that was typed ahead for a later question.
func readLine(r io.Reader) ([]byte, error) {
	var line []byte
	var next [1]byte
	for {
		if _, err := io.ReadFull(r, next[:]); err != nil {
			return nil, context.Canceled // Ctrl-D, or the terminal is gone
		}
		switch next[0] {
		case '\n':
			return line, nil
		case '\r': // Windows sends it before the newline
		default:
			line = append(line, next[0])
		}
	}
}
