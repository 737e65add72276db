package ui

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/lipgloss"
	"golang.org/x/term"

	"gridauth/cmd/internal/input"
)

// ErrBack reports that the user left a question unanswered, with Escape.
var ErrBack = errors.New("no answer was given, so stopping here")

// Interactive reports whether there is a terminal to ask on.
func (u *UI) Interactive() bool {
	return !u.noInput && u.err.terminal != nil && u.StdinIsTerminal()
}

// OutIsTerminal reports whether results go to a terminal.
func (u *UI) OutIsTerminal() bool {
	return u.out.terminal != nil
}

// StdinIsTerminal reports whether standard input is a terminal.
func (u *UI) StdinIsTerminal() bool {
	return u.in != nil && term.IsTerminal(int(u.in.Fd()))
}

// ReadStdin reads all of standard input as data. If that was a pipe, later
// questions are asked on the controlling terminal, if there is one.
func (u *UI) ReadStdin(ctx context.Context, what string, limit int) ([]byte, error) {
	u.NoWayBack() // standard input cannot be read twice
	if u.StdinIsTerminal() {
		if u.noInput {
			return nil, input.Errorf(
				"%s is to come from standard input, which is a terminal, but --no-input is set", what)
		}
		u.Tell("Reading " + what + " from standard input; end it with Ctrl-D.")
		return input.Read(ctx, "standard input", u.in, limit)
	}
	data, err := input.Read(ctx, "standard input", u.in, limit)
	u.switchInputToTerminal()
	return data, err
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

// Lend returns the terminal for a child process to ask its own questions on.
// Both files are nil if there is none.
func (u *UI) Lend() (in, err *os.File) {
	if !u.Interactive() {
		return nil, nil
	}
	return u.in, u.err.terminal
}

// Confirm asks a question whose default answer is no.
// If the user later goes back a question, this one is asked again.
func (u *UI) Confirm(ctx context.Context, question string) (bool, error) {
	a, err := u.answers.replayOrAsk(question, alwaysValid, func(answer) (answer, error) {
		yes, err := u.askYesOrNo(ctx, question)
		return answer{yes: yes, askAgain: true}, err
	})
	return a.yes, err
}

// Offer is like [UI.Confirm], for a yes that only leads to more questions.
// Going back among those does not ask this one again.
func (u *UI) Offer(ctx context.Context, question string) (bool, error) {
	a, err := u.answers.replayOrAsk(question, alwaysValid, func(answer) (answer, error) {
		yes, err := u.askYesOrNo(ctx, question)
		return answer{yes: yes}, err
	})
	return a.yes, err
}

func (u *UI) askYesOrNo(ctx context.Context, question string) (bool, error) {
	var yes bool
	field := huh.NewConfirm().Title(Line(question)).Value(&yes).WithButtonAlignment(lipgloss.Left)
	p := &prompt{field: field}
	if err := u.ask(ctx, p); err != nil {
		return false, err
	}
	if !p.entered {
		u.yesNoKeyAt = time.Now()
	}
	return yes, nil
}

// Text asks for a line of text until parse accepts it, and returns what parse returns.
func (u *UI) Text(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	a, err := u.answers.replayOrAsk(title, alwaysValid, func(previous answer) (answer, error) {
		typed, err := u.askText(ctx, title, previous.text, huh.EchoModeNormal, parse)
		return answer{text: typed}, err
	})
	if err != nil {
		return "", err
	}
	return parse(a.text)
}

// Secret is like [UI.Text], but hides the typing. The answer is not kept, so it is never replayed.
func (u *UI) Secret(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	u.answers.toReplay = nil
	typed, err := u.askText(ctx, title, "", huh.EchoModePassword, parse)
	if err != nil {
		return "", err
	}
	return parse(typed)
}

// askText shows a text field that starts with initial, and returns the text once parse accepts it.
func (u *UI) askText(
	ctx context.Context, title, initial string, echo huh.EchoMode, parse func(string) (string, error),
) (string, error) {
	validate := func(text string) error {
		if text == escapeKey {
			return nil
		}
		if _, err := parse(text); err != nil {
			return errors.New(Line(err.Error()))
		}
		return nil
	}
	typed := initial
	field := huh.NewInput().Title(Line(title)).EchoMode(echo).Value(&typed).Validate(validate)
	if err := u.ask(ctx, &prompt{field: field}); err != nil {
		return "", err
	}
	if typed == escapeKey {
		return "", ErrBack
	}
	return typed, nil
}
