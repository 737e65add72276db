package ui

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/lipgloss"
	"golang.org/x/term"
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

// NoInput reports whether --no-input is set.
func (u *UI) NoInput() bool { return u.noInput }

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
	if err := u.readyToAsk(ctx); err != nil {
		return false, err
	}
	if u.lineByLine() {
		return u.askYesOrNoByLine(ctx, question)
	}
	var yes bool
	field := huh.NewConfirm().Title(Line(question)).Value(&yes).WithButtonAlignment(lipgloss.Left)
	p := &prompt{field: field}
	if err := u.askForm(ctx, p); err != nil {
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
		typed, err := u.askText(ctx, lineQuestion{title: title, initial: previous.text, check: accepts(parse)})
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
	typed, err := u.askText(ctx, lineQuestion{title: title, secret: true, check: accepts(parse)})
	if err != nil {
		return "", err
	}
	return parse(typed)
}

// accepts returns the check that an answer passes if parse accepts it.
func accepts(parse func(string) (string, error)) func(string) error {
	return func(answer string) error {
		if _, err := parse(answer); err != nil {
			return errors.New(Line(err.Error()))
		}
		return nil
	}
}

// askText returns the answer to a question, once it passes the check.
func (u *UI) askText(ctx context.Context, q lineQuestion) (string, error) {
	if err := u.readyToAsk(ctx); err != nil {
		return "", err
	}
	if u.lineByLine() {
		return u.askLine(ctx, q)
	}
	typed := q.initial
	field := huh.NewInput().Title(Line(q.title)).Value(&typed).Validate(q.check)
	if q.secret {
		field.EchoMode(huh.EchoModePassword)
	}
	if err := u.askForm(ctx, &prompt{field: field}); err != nil {
		return "", err
	}
	return typed, nil
}
