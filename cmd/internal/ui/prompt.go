package ui

import (
	"cmp"
	"context"
	"errors"
	"os"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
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
func (u *UI) Confirm(ctx context.Context, question string) (yes bool, err error) {
	err = u.ask(ctx, func() huh.Field {
		return huh.NewConfirm().Title(Line(question)).Value(&yes).WithButtonAlignment(0)
	})
	return yes && err == nil, err
}

// Text asks for a line of text, until parse accepts it, and returns what parse made of it.
func (u *UI) Text(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	return u.askText(ctx, title, huh.EchoModeNormal, parse)
}

// Secret is [UI.Text] with the typing hidden.
func (u *UI) Secret(ctx context.Context, title string, parse func(string) (string, error)) (string, error) {
	return u.askText(ctx, title, huh.EchoModePassword, parse)
}

func (u *UI) askText(ctx context.Context, title string, echo huh.EchoMode, parse func(string) (string, error)) (string, error) {
	var typed string
	err := u.ask(ctx, func() huh.Field {
		return huh.NewInput().Title(Line(title)).EchoMode(echo).Value(&typed).Validate(func(s string) error {
			if _, err := parse(s); err != nil {
				return errors.New(Line(err.Error()))
			}
			return nil
		})
	})
	if err != nil {
		return "", err
	}
	return parse(typed)
}

// Select asks for one of items, each shown by label.
func Select[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) (item T, err error) {
	var chosen int
	err = u.ask(ctx, func() huh.Field {
		field := huh.NewSelect[int]().Title(Line(title)).Options(options(u, items, label)...).Value(&chosen)
		if len(items) > maxVisible {
			field.Height(maxVisible + 1)
		}
		return field
	})
	if err != nil {
		return item, err
	}
	return items[chosen], nil
}

// SelectMany asks for one or more of items.
func SelectMany[T any](ctx context.Context, u *UI, title string, items []T, label func(T) string) (picked []T, err error) {
	var chosen []int
	err = u.ask(ctx, func() huh.Field {
		return huh.NewMultiSelect[int]().Title(Line(title)).Options(options(u, items, label)...).Value(&chosen).
			Height(min(len(items), maxVisible) + 1)
	})
	if err == nil && len(chosen) == 0 {
		u.Tell("Nothing was marked. Mark each one first, and then submit.")
		err = ErrBack
	}
	if err != nil {
		return nil, err
	}
	for _, i := range chosen {
		picked = append(picked, items[i])
	}
	return picked, nil
}

func options[T any](u *UI, items []T, label func(T) string) []huh.Option[int] {
	const margin = 8 // the border, the cursor and a check box
	list := make([]huh.Option[int], len(items))
	for i, item := range items {
		text := Line(label(item))
		if !u.plain {
			text = ansi.Truncate(text, u.err.width()-margin, "…")
		}
		list[i] = huh.NewOption(text, i)
	}
	return list
}

// ask runs one field. Ctrl-C, and the end of input, are [context.Canceled].
func (u *UI) ask(ctx context.Context, field func() huh.Field) error {
	if !u.Interactive() {
		return input.Errorf("an answer is needed, and there is no terminal to ask on")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	p := prompt{field: field()}
	plain := u.plain || u.cramped()
	form := huh.NewForm(huh.NewGroup(p.field)).WithTheme(u.theme()).WithKeyMap(keyMap()).WithAccessible(plain)
	if plain {
		return u.askPlainly(ctx, form)
	}
	// main handles signals, and cancels ctx.
	form.WithProgramOptions(tea.WithoutSignalHandler(), tea.WithFilter(p.filter)).WithInput(u.in).WithOutput(u.err.terminal)
	switch err := form.RunWithContext(ctx); {
	case ctx.Err() != nil:
		return context.Canceled
	case p.interrupted:
		// A prompt reads Ctrl-C as a key, so the terminal has sent no signal.
		if interruptJob(u.in) == nil {
			select {
			case <-ctx.Done():
			case <-time.After(time.Second):
			}
		}
		return context.Canceled
	case errors.Is(err, huh.ErrUserAborted):
		return ErrBack
	default:
		return err
	}
}

// cramped reports a terminal so small that a form would push its own question out of sight.
func (u *UI) cramped() bool {
	const minWidth, minHeight = 40, 8
	width, height, _ := term.GetSize(int(u.err.terminal.Fd())) // zero is unknown
	return width > 0 && width < minWidth || height > 0 && height < minHeight
}

// A prompt is a field that is being asked. It sees each message before the field does.
type prompt struct {
	field                huh.Field
	entered, interrupted bool
}

func (p *prompt) filter(_ tea.Model, msg tea.Msg) tea.Msg {
	switch msg := msg.(type) {
	case tea.InterruptMsg:
		// On an interrupt Bubble Tea leaves its reader running, to swallow
		// a key meant for the next prompt. The form knows that it was aborted.
		return tea.QuitMsg{}
	case tea.WindowSizeMsg:
		// A serial line, or a pseudo-terminal that nobody has sized, reports 0×0.
		return tea.WindowSizeMsg{Width: cmp.Or(msg.Width, 80), Height: cmp.Or(msg.Height, 24)}
	case tea.KeyMsg:
		return p.key(msg)
	default:
		return msg
	}
}

func (p *prompt) key(pressed tea.KeyMsg) tea.Msg {
	list, isList := p.field.(interface{ GetFiltering() bool })
	filtering := isList && list.GetFiltering()
	switch {
	case pressed.Type == tea.KeyCtrlC:
		p.interrupted = true
	case pressed.Type == tea.KeyEsc && !filtering:
		return tea.KeyMsg{Type: tea.KeyCtrlC} // huh's one way out
	case p.entered && p.field.Error() == nil:
		return nil // the form takes a moment to close, and the answer must not change in it
	case pressed.Type == tea.KeyCtrlJ:
		pressed.Type = tea.KeyEnter // as the terminal stores an Enter that is typed ahead
	}
	p.entered = pressed.Type == tea.KeyEnter && !filtering
	return pressed
}

func keyMap() *huh.KeyMap {
	k := huh.NewDefaultKeyMap()
	for _, submit := range []*key.Binding{&k.Input.Submit, &k.Select.Submit, &k.MultiSelect.Submit} {
		submit.SetHelp("enter", "submit • esc back")
	}
	// What is marked gets revoked, so no one key marks everything.
	k.MultiSelect.SelectAll.Unbind()
	k.MultiSelect.SelectNone.Unbind()
	k.MultiSelect.Toggle.SetHelp("space", "mark")
	k.Select.ClearFilter.Unbind()
	k.MultiSelect.ClearFilter.Unbind()
	return k
}

// askPlainly runs a form in huh's accessible mode, which heeds no context and
// takes the end of input for an answer.
func (u *UI) askPlainly(ctx context.Context, form *huh.Form) error {
	fd := int(u.in.Fd())
	before, err := term.GetState(fd)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- form.WithInput(untilEnd{u.in, cancel}).WithOutput(u.err.terminal).Run() }()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		_ = term.Restore(fd, before) // a hidden prompt has turned echo off
		u.tell("\n")
		return context.Canceled
	}
}

// untilEnd cancels a prompt when its input ends, and leaves its reader blocked.
type untilEnd struct {
	*os.File
	cancel func()
}

func (r untilEnd) Read(p []byte) (int, error) {
	n, err := r.File.Read(p)
	if err != nil {
		r.cancel()
		select {}
	}
	return n, nil
}
