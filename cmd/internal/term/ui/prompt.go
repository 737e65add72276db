package ui

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"gridauth/cmd/internal/input"
)

// maxVisible is how many choices show at once; more scroll, and / filters them.
const maxVisible = 10

// ErrBack reports a question that the user left unanswered, with Escape.
var ErrBack = errors.New("no answer was given, so stopping here")

// Interactive reports whether there is a terminal to ask on.
func (u *UI) Interactive() bool { return !u.noInput && u.err.terminal != nil && u.StdinIsTerminal() }

// OutIsTerminal reports whether results go to a terminal.
func (u *UI) OutIsTerminal() bool { return u.out.terminal != nil }

// StdinIsTerminal reports whether standard input is a terminal.
func (u *UI) StdinIsTerminal() bool { return u.in != nil && term.IsTerminal(int(u.in.Fd())) }

// ReadStdin reads all of standard input as data. If that was a pipe, questions
// are from then on put to the controlling terminal, if there is one.
func (u *UI) ReadStdin(ctx context.Context, what string, limit int) ([]byte, error) {
	u.NoWayBack()
	if u.StdinIsTerminal() {
		if u.noInput {
			return nil, input.Errorf("%s is to come from standard input, which is a terminal, but --no-input is set", what)
		}
		u.Tell("Reading " + what + " from standard input; end it with Ctrl-D.")
		return input.Read(ctx, "standard input", u.in, limit)
	}
	data, err := input.Read(ctx, "standard input", u.in, limit)
	if u.err.terminal != nil {
		if tty, err := os.OpenFile(controllingTerminal, os.O_RDWR, 0); err == nil {
			u.in = tty
		}
	}
	return data, err
}

// Lend returns the terminal for a child process to ask its own questions on,
// or nils if there is none.
func (u *UI) Lend() (in, err *os.File) {
	if !u.Interactive() {
		return nil, nil
	}
	return u.in, u.err.terminal
}

// Confirm asks a question whose default answer is no.
func (u *UI) Confirm(ctx context.Context, question string) (bool, error) {
	return u.askYes(ctx, question, true)
}

// Offer is [UI.Confirm] where a yes only leads to more questions, so that going
// back among those need not ask it again.
func (u *UI) Offer(ctx context.Context, question string) (bool, error) {
	return u.askYes(ctx, question, false)
}

func (u *UI) askYes(ctx context.Context, question string, consent bool) (yes bool, err error) {
	err = u.trail.follow(question, func(s step) bool {
		yes = s.marked
		return true
	}, func(step) (step, error) {
		p := &prompt{field: huh.NewConfirm().Title(Line(question)).Value(&yes).WithButtonAlignment(0)}
		err := u.ask(ctx, p)
		if err == nil && !p.entered {
			u.lettered = time.Now()
		}
		return step{marked: yes, consent: consent}, err
	})
	return yes && err == nil, err
}

// Text asks for a line of text, until parse accepts it, and returns what parse made of it.
func (u *UI) Text(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	var typed string
	err := u.trail.follow(title, func(s step) bool {
		typed = strings.Join(s.answer, "")
		return true
	}, func(from step) (_ step, err error) {
		typed, err = u.askText(ctx, title, strings.Join(from.answer, ""), huh.EchoModeNormal, parse)
		return step{answer: []string{typed}}, err
	})
	if err != nil {
		return "", err
	}
	return parse(typed)
}

// Secret is [UI.Text] with the typing hidden. It is not kept for going back.
func (u *UI) Secret(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	u.trail.ahead = nil
	typed, err := u.askText(ctx, title, "", huh.EchoModePassword, parse)
	if err != nil {
		return "", err
	}
	return parse(typed)
}

func (u *UI) askText(ctx context.Context, title, typed string, echo huh.EchoMode, parse func(string) (string, error)) (string, error) {
	err := u.ask(ctx, &prompt{field: huh.NewInput().Title(Line(title)).EchoMode(echo).Value(&typed).Validate(func(s string) error {
		if s == escapeKey {
			return nil
		}
		if _, err := parse(s); err != nil {
			return errors.New(Line(err.Error()))
		}
		return nil
	})})
	if err == nil && typed == escapeKey {
		err = ErrBack
	}
	return typed, err
}

// Select asks for one of items, each shown by label.
func Select[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) (item T, err error) {
	picked, err := choose(u, title, items, label, func(options []huh.Option[int], from []int, _ bool) ([]int, bool, error) {
		var chosen int
		field := huh.NewSelect[int]().Title(u.listTitle(title, len(items))).Options(options...).Value(&chosen)
		if len(items) > maxVisible {
			field.Height(maxVisible + 1)
		}
		err := u.ask(ctx, &prompt{field: field, start: from})
		return []int{chosen}, false, err
	})
	if err != nil {
		return item, err
	}
	return picked[0], nil
}

// SelectMany asks for one or more of items: those that are marked, or else the one under the cursor.
func SelectMany[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) ([]T, error) {
	return choose(u, title, items, label, func(options []huh.Option[int], from []int, marked bool) (chosen []int, _ bool, err error) {
		field := huh.NewMultiSelect[int]().Title(u.listTitle(title, len(items))).Options(options...).Value(&chosen).Height(min(len(items), maxVisible) + 1)
		if err := u.ask(ctx, &prompt{field: field, start: from, marked: marked}); err != nil || len(chosen) > 0 {
			return chosen, true, err
		}
		if under, ok := field.Hovered(); ok && !u.lineByLine() {
			return []int{under}, false, nil
		}
		u.Tell("Nothing was marked.")
		return nil, false, ErrBack
	})
}

// listTitle says so if a list has more rows than it shows.
func (u *UI) listTitle(title string, rows int) string {
	if rows > maxVisible && !u.lineByLine() {
		title += fmt.Sprintf(" (%d rows; scroll for more)", rows)
	}
	return Line(title)
}

// A picker asks for some of options. It starts from an earlier answer, and says whether the new one was marked.
type picker func(options []huh.Option[int], from []int, marked bool) ([]int, bool, error)

func choose[T any](u *UI, title string, items []T, label func(T) string, pick picker) (picked []T, err error) {
	const margin = 8 // the border, the cursor and a check box
	labels, options := make([]string, len(items)), make([]huh.Option[int], len(items))
	for i, item := range items {
		labels[i] = Line(label(item))
		if options[i] = huh.NewOption(labels[i], i); !u.plain {
			options[i].Key = ansi.Truncate(labels[i], u.err.width()-margin, "…")
		}
	}
	var chosen []int
	err = u.trail.follow(title, func(s step) bool {
		chosen = s.among(labels)
		return chosen != nil
	}, func(from step) (s step, err error) {
		if chosen, s.marked, err = pick(options, from.among(labels), from.marked); err != nil {
			return s, err
		}
		for _, i := range chosen {
			s.answer = append(s.answer, labels[i])
		}
		return s, nil
	})
	if err != nil {
		return nil, err
	}
	for _, i := range chosen {
		picked = append(picked, items[i])
	}
	return picked, nil
}
