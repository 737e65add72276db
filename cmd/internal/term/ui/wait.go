package ui

import (
	"context"
	"errors"
	"io"

	tea "github.com/charmbracelet/bubbletea"
)

// CanEscape reports whether [UI.Escapable] can read keys. A job in the
// background cannot: the system would stop it for reading the terminal.
func (u *UI) CanEscape() bool {
	return u.Interactive() && inForeground(u.in)
}

// Escapable calls wait, which must ask nothing on the terminal, and reads keys meanwhile.
// Escape cancels the context of wait, and the error is then [ErrBack].
func Escapable[T any](ctx context.Context, u *UI, wait func(context.Context) (T, error)) (T, error) {
	if !u.CanEscape() {
		return wait(ctx)
	}
	waitCtx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer u.markRead()

	var (
		result  T
		waitErr error
	)
	done := make(chan struct{})
	u.setRaw(true)
	go func() {
		defer close(done)
		result, waitErr = wait(waitCtx)
	}()
	keyErr := u.runModel(ctx, keyListener{done: done}, &prompt{}, io.Discard)
	u.setRaw(false)

	escaped := errors.Is(keyErr, ErrBack)
	stopped := escaped || errors.Is(keyErr, context.Canceled)
	if stopped {
		cancel()
	}
	<-done
	// If the wait succeeded just as the user stopped it, its result is kept.
	if !stopped || waitErr == nil {
		return result, waitErr
	}
	if escaped {
		u.Tell("No longer waiting.")
	}
	return result, keyErr
}

func (u *UI) setRaw(raw bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.raw = raw
}

// A keyListener is a Bubble Tea model that shows nothing. It quits on Ctrl-C or Escape, or when done is closed.
type keyListener struct {
	done <-chan struct{}
}

func (l keyListener) Init() tea.Cmd {
	return func() tea.Msg {
		<-l.done
		return tea.QuitMsg{}
	}
}

func (l keyListener) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if pressed, ok := msg.(tea.KeyMsg); ok && pressed.Type == tea.KeyCtrlC {
		return l, tea.Quit
	}
	return l, nil
}

func (keyListener) View() string { return "" }
