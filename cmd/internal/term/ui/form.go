package ui

import (
	"cmp"
	"context"
	"io"
	"os"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/x/term"

	"gridauth/cmd/internal/input"
)

// A prompt is a question on the screen. It sees each key before the Bubble Tea
// model does, and notes how the user left the question.
type prompt struct {
	// field is nil if the model is not a huh form.
	field huh.Field
	// takesEscape, if set, reports whether the model has its own use for Escape just now.
	takesEscape func() bool

	// entered is true if the last key was an Enter that submits the answer.
	entered     bool
	escaped     bool
	interrupted bool
}

// readyToAsk returns an error if no question can be asked.
func (u *UI) readyToAsk(ctx context.Context) error {
	if !u.Interactive() {
		return input.Errorf("an answer is needed, and there is no terminal to ask on")
	}
	return ctx.Err()
}

// askForm shows a form with one field. Ctrl-C returns [context.Canceled].
func (u *UI) askForm(ctx context.Context, p *prompt) error {
	defer u.markRead()
	form := huh.NewForm(huh.NewGroup(p.field)).
		WithTheme(u.theme()).
		WithKeyMap(keyMap())
	form.SubmitCmd = tea.Quit
	form.CancelCmd = tea.Quit
	model := pinnedForm{Form: form, line: u.pinnedLine()}
	return u.runModel(ctx, model, p, u.err.terminal)
}

// runModel gives the keyboard to a model until it quits. The model must quit on
// Ctrl-C, which is also the key that it gets when the user presses Escape.
func (u *UI) runModel(ctx context.Context, model tea.Model, p *prompt, out io.Writer) error {
	resumed, stop := notifyOfResume()
	defer stop()
	filter := func(model tea.Model, msg tea.Msg) tea.Msg {
		if _, ok := msg.(tea.ResumeMsg); ok {
			// The shell has put back its own settings, which would show a secret as it is typed.
			_, _ = term.MakeRaw(u.in.Fd())
		}
		return p.filter(model, msg)
	}
	program := tea.NewProgram(model,
		tea.WithContext(ctx),
		tea.WithoutSignalHandler(), // main handles signals, and cancels ctx
		tea.WithFilter(filter),
		tea.WithInput(u.in),
		tea.WithOutput(out),
	)
	ended := make(chan struct{})
	go passOnResumes(resumed, program, ended)
	_, err := program.Run()
	close(ended)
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

// passOnResumes tells program each time that the process goes on after being stopped.
func passOnResumes(resumed <-chan os.Signal, program *tea.Program, ended <-chan struct{}) {
	for {
		select {
		case <-resumed:
			program.Send(tea.ResumeMsg{})
		case <-ended:
			return
		}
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
	modelTakesEscape := p.takesEscape != nil && p.takesEscape()
	switch {
	case pressed.Type == tea.KeyCtrlC:
		p.interrupted = true
	case pressed.Type == tea.KeyEsc && !modelTakesEscape:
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
	p.entered = pressed.Type == tea.KeyEnter
	return pressed
}

func keyMap() *huh.KeyMap {
	keys := huh.NewDefaultKeyMap()
	for _, submit := range []*key.Binding{&keys.Input.Submit, &keys.Confirm.Submit} {
		submit.SetHelp("enter", "submit • esc back")
	}
	return keys
}
