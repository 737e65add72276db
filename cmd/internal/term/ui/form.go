package ui

import (
	"cmp"
	"context"
	"io"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/huh"

	"gridauth/cmd/internal/input"
)

// A prompt is a question on the screen. It sees each key before the Bubble Tea
// model does, and notes how the user left the question.
type prompt struct {
	// field is nil if the model is not a huh form.
	field huh.Field
	// start is what was chosen from a list before the user went back to it.
	start selection

	// entered is true if the last key was an Enter that submits the answer.
	entered     bool
	escaped     bool
	interrupted bool
}

// ask shows a form with one field. Ctrl-C, or the end of input, returns [context.Canceled].
func (u *UI) ask(ctx context.Context, p *prompt) error {
	if !u.Interactive() {
		return input.Errorf("an answer is needed, and there is no terminal to ask on")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	defer u.markRead()

	lineByLine := u.lineByLine()
	form := huh.NewForm(huh.NewGroup(p.field)).
		WithTheme(u.theme()).
		WithKeyMap(keyMap()).
		WithAccessible(lineByLine)
	if lineByLine {
		return u.askLineByLine(ctx, form)
	}
	p.restoreSelection()
	form.SubmitCmd = tea.Quit
	form.CancelCmd = tea.Quit
	model := pinnedForm{Form: form, line: u.pinnedLine()}
	return u.runModel(ctx, model, p, u.err.terminal)
}

// restoreSelection selects p.start by sending the list the keys that a user would press.
// If the list were given the value instead, huh would scroll the rows above it out of sight.
func (p *prompt) restoreSelection() {
	cursor := 0
	for _, row := range p.start.rows {
		for cursor < row {
			p.field.Update(tea.KeyMsg{Type: tea.KeyDown})
			cursor++
		}
		if p.start.marked {
			p.field.Update(tea.KeyMsg{Type: tea.KeySpace})
		}
	}
}

// runModel gives the keyboard to a model until it quits. The model must quit on
// Ctrl-C, which is also the key that it gets when the user presses Escape.
func (u *UI) runModel(ctx context.Context, model tea.Model, p *prompt, out io.Writer) error {
	program := tea.NewProgram(model,
		tea.WithContext(ctx),
		tea.WithoutSignalHandler(), // main handles signals, and cancels ctx
		tea.WithFilter(p.filter),
		tea.WithInput(u.in),
		tea.WithOutput(out),
	)
	_, err := program.Run()
	switch {
	case ctx.Err() != nil:
		return context.Canceled
	case p.interrupted:
		u.sendInterrupt(ctx)
		return context.Canceled
	case p.escaped:
		return ErrBack
	default:
		return err
	}
}

// sendInterrupt sends the signal for Ctrl-C, and waits for it to cancel ctx.
// A prompt reads Ctrl-C as an ordinary key, so the terminal has sent no signal.
func (u *UI) sendInterrupt(ctx context.Context) {
	if err := interruptJob(u.in); err != nil {
		return
	}
	select {
	case <-ctx.Done():
	case <-time.After(time.Second):
	}
}

// markRead notes that the user has answered, and so has had time to read all that is printed.
func (u *UI) markRead() {
	u.unreadRows.Store(0)
	u.yesNoKeyAt = time.Time{}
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

// filter returns the message that the model gets in place of msg, or nil for none.
func (p *prompt) filter(_ tea.Model, msg tea.Msg) tea.Msg {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		// A serial line, or a pseudo-terminal that nobody has sized, reports 0×0.
		msg.Width = cmp.Or(msg.Width, defaultWidth)
		msg.Height = cmp.Or(msg.Height, defaultHeight)
		return msg
	case tea.KeyMsg:
		return p.filterKey(msg)
	default:
		return msg
	}
}

func (p *prompt) filterKey(pressed tea.KeyMsg) tea.Msg {
	// While the user types a filter for a list, Escape and Enter apply to the filter.
	list, isList := p.field.(interface{ GetFiltering() bool })
	typingFilter := isList && list.GetFiltering()

	switch {
	case pressed.Type == tea.KeyCtrlC:
		p.interrupted = true
	case pressed.Type == tea.KeyEsc && !typingFilter:
		// Ctrl-C is the only key on which huh leaves a form unanswered.
		p.escaped = true
		return tea.KeyMsg{Type: tea.KeyCtrlC}
	case p.entered && p.field != nil && p.field.Error() == nil:
		// The answer was accepted. The form takes a moment to close, and no key may change it meanwhile.
		return nil
	case pressed.Type == tea.KeyCtrlV:
		// huh would insert the clipboard twice, which goes unseen in a secret. The terminal's own paste works.
		return nil
	case pressed.Type == tea.KeyCtrlJ:
		// An Enter that was typed before the prompt appeared arrives as Ctrl-J.
		pressed.Type = tea.KeyEnter
	}
	p.entered = pressed.Type == tea.KeyEnter && !typingFilter
	return pressed
}

func keyMap() *huh.KeyMap {
	keys := huh.NewDefaultKeyMap()
	submitKeys := []*key.Binding{
		&keys.Input.Submit,
		&keys.Select.Submit,
		&keys.MultiSelect.Submit,
		&keys.Confirm.Submit,
	}
	for _, submit := range submitKeys {
		submit.SetHelp("enter", "submit • esc back")
	}
	// What is marked gets revoked, so no single key may mark everything.
	keys.MultiSelect.SelectAll.Unbind()
	keys.MultiSelect.SelectNone.Unbind()
	keys.MultiSelect.Toggle.SetHelp("space", "mark several")
	keys.Select.ClearFilter.Unbind()
	keys.MultiSelect.ClearFilter.Unbind()
	return keys
}
