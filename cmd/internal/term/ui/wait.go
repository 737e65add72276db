package ui

import (
	"context"
	"errors"
	"io"

	tea "github.com/charmbracelet/bubbletea"
)

// CanEscape reports whether [UI.Escapable] hears keys. A job in the background
// would be stopped for listening.
func (u *UI) CanEscape() bool { return u.Interactive() && inForeground(u.in) }

// TellPinned prints the line of [UI.Pin], if there is one, ahead of a wait.
func (u *UI) TellPinned() {
	if u.pinned != nil {
		u.tell(u.pinnedLine() + "\n")
	}
}

// Escapable runs a wait that asks nothing on the terminal. Escape cancels its
// context, and the error is then [ErrBack].
func Escapable[T any](ctx context.Context, u *UI, wait func(context.Context) (T, error)) (result T, err error) {
	if !u.CanEscape() {
		return wait(ctx)
	}
	waiting, cancel := context.WithCancel(ctx)
	defer cancel()
	defer u.markRead()
	u.setRaw(true)
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = wait(waiting)
	}()
	ended := u.run(ctx, listener{done}, &prompt{}, io.Discard)
	u.setRaw(false)
	stopped := errors.Is(ended, ErrBack) || errors.Is(ended, context.Canceled)
	if stopped {
		cancel()
	}
	// An answer that came at the same moment stands.
	if <-done; !stopped || err == nil {
		return result, err
	}
	if errors.Is(ended, ErrBack) {
		u.Tell("No longer waiting.")
	}
	return result, ended
}

func (u *UI) setRaw(raw bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.raw = raw
}

// A listener shows nothing, and ends when it is left or done is closed.
type listener struct{ done <-chan struct{} }

func (l listener) Init() tea.Cmd {
	return func() tea.Msg {
		<-l.done
		return tea.QuitMsg{}
	}
}

func (l listener) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if pressed, ok := msg.(tea.KeyMsg); ok && pressed.Type == tea.KeyCtrlC {
		return l, tea.Quit
	}
	return l, nil
}

func (listener) View() string { return "" }
