package ui

import (
	"cmp"
	"context"
	"io"
	"os"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/huh"
	"golang.org/x/term"

	"gridauth/cmd/internal/input"
)

// escapeKey on a line of its own is how a plain prompt is left.
const escapeKey = "\x1b"

// A prompt is what is being asked. It sees each message before the model does.
type prompt struct {
	// field is nil for a model of our own.
	field huh.Field
	// start are the rows of a list that were chosen before. The cursor starts on the last, and marked marks them.
	start  []int
	marked bool

	entered, escaped, interrupted bool
}

// ask runs one field. Ctrl-C, and the end of input, are [context.Canceled].
func (u *UI) ask(ctx context.Context, p *prompt) error {
	if !u.Interactive() {
		return input.Errorf("an answer is needed, and there is no terminal to ask on")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	defer u.markRead()
	plain := u.lineByLine()
	form := huh.NewForm(huh.NewGroup(p.field)).WithTheme(u.theme()).WithKeyMap(keyMap()).WithAccessible(plain)
	if plain {
		return u.askPlainly(ctx, form)
	}
	p.resume()
	form.SubmitCmd, form.CancelCmd = tea.Quit, tea.Quit
	return u.run(ctx, pinnedForm{form, u.pinnedLine()}, p, u.err.terminal)
}

// resume presses the keys that lead to start. Given a value, huh would scroll the rows above it out of sight.
func (p *prompt) resume() {
	row := 0
	for _, next := range p.start {
		for ; row < next; row++ {
			p.field.Update(tea.KeyMsg{Type: tea.KeyDown})
		}
		if p.marked {
			p.field.Update(tea.KeyMsg{Type: tea.KeySpace})
		}
	}
}

// run gives the keyboard to a model, which must end on Ctrl-C. Escape reaches it as that key too.
func (u *UI) run(ctx context.Context, model tea.Model, p *prompt, out io.Writer) error {
	// main handles signals, and cancels ctx.
	program := tea.NewProgram(model, tea.WithContext(ctx), tea.WithoutSignalHandler(), tea.WithFilter(p.filter), tea.WithInput(u.in), tea.WithOutput(out))
	switch _, err := program.Run(); {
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
	case p.escaped:
		return ErrBack
	default:
		return err
	}
}

// A pinnedForm is a form under the line of [UI.Pin], if there is one.
type pinnedForm struct {
	*huh.Form
	line string
}

func (f pinnedForm) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, cmd := f.Form.Update(msg)
	return f, cmd
}

func (f pinnedForm) View() string {
	if f.line == "" || f.State != huh.StateNormal {
		return f.Form.View()
	}
	return f.line + "\n" + f.Form.View()
}

// lineByLine reports that questions are lines of text: on a plain terminal, or on
// one so small that a form would push its own question out of sight.
func (u *UI) lineByLine() bool {
	const minWidth, minHeight = 40, 8
	return u.plain || u.err.width() < minWidth || u.err.height() < minHeight
}

func (p *prompt) filter(_ tea.Model, msg tea.Msg) tea.Msg {
	switch msg := msg.(type) {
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
		p.escaped = true
		return tea.KeyMsg{Type: tea.KeyCtrlC} // huh's one way out
	case p.entered && p.field != nil && p.field.Error() == nil:
		return nil // the form takes a moment to close, and the answer must not change in it
	case pressed.Type == tea.KeyCtrlV:
		return nil // huh would insert the clipboard twice, unseen in a hidden answer; the terminal's own paste works
	case pressed.Type == tea.KeyCtrlJ:
		pressed.Type = tea.KeyEnter // as the terminal stores an Enter that is typed ahead
	}
	p.entered = pressed.Type == tea.KeyEnter && !filtering
	return pressed
}

func keyMap() *huh.KeyMap {
	k := huh.NewDefaultKeyMap()
	for _, submit := range []*key.Binding{&k.Input.Submit, &k.Select.Submit, &k.MultiSelect.Submit, &k.Confirm.Submit} {
		submit.SetHelp("enter", "submit • esc back")
	}
	// What is marked gets revoked, so no one key marks everything.
	k.MultiSelect.SelectAll.Unbind()
	k.MultiSelect.SelectNone.Unbind()
	k.MultiSelect.Toggle.SetHelp("space", "mark several")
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
	done := make(chan error, 1)
	go func() { done <- form.WithInput(untilEnd{u.in, done}).WithOutput(u.err.terminal).Run() }()
	select {
	case err = <-done:
	case <-ctx.Done():
		err = context.Canceled
	}
	if err != nil {
		_ = term.Restore(fd, before) // a hidden prompt has turned echo off
		u.tell("\n")
	}
	return err
}

// untilEnd ends a prompt when its input ends or is Escape, and leaves its reader blocked.
type untilEnd struct {
	*os.File
	end chan<- error
}

func (r untilEnd) Read(p []byte) (int, error) {
	switch n, err := r.File.Read(p); {
	case err != nil:
		r.end <- context.Canceled
	case strings.TrimSpace(string(p[:n])) == escapeKey:
		r.end <- ErrBack
	default:
		return n, nil
	}
	select {}
}
