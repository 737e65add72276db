package ui

import (
	"context"
	"errors"
	"io"
	"os"
	"runtime"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"gridauth/cmd/internal/input"
)

// ReadyForSecret makes sure that a secret on standard output will be left nowhere that others can
// read it. A file is made private. A terminal must be able to show it for a while, and then erase it.
// What is behind a pipe is the user's own choice.
func (u *UI) ReadyForSecret() error {
	if u.out.terminal != nil {
		if !u.CanEscape() || input.Variable("TERM") == "dumb" || !enableEscapes(u.out.terminal) {
			return input.Errorf("standard output is a terminal that would keep it, since %s", u.whyNoErasing())
		}
		return nil
	}
	file, isFile := u.out.w.(*os.File)
	if !isFile || runtime.GOOS == "windows" { // there a file has the permissions of its folder
		return nil
	}
	info, err := file.Stat()
	if err != nil {
		return err
	}
	const others = 0o077
	if !info.Mode().IsRegular() || info.Mode().Perm()&others == 0 {
		return nil
	}
	if err := file.Chmod(info.Mode().Perm() &^ others); err != nil {
		return input.Errorf("standard output is a file that others can read, and it cannot be made private: %v", err)
	}
	return nil
}

func (u *UI) whyNoErasing() string {
	if !u.CanEscape() {
		return "gridauth cannot wait for a key to erase it"
	}
	return "it cannot erase its screen"
}

// ShowSecret calls show, which prints a secret on standard output. Call [UI.ReadyForSecret] first.
// A terminal shows it on the alternate screen, which has no scrollback, until the user presses Enter.
func (u *UI) ShowSecret(ctx context.Context, heading string, show func() error) error {
	if u.out.terminal == nil {
		return show()
	}
	defer u.markRead()
	// A terminal with no alternate screen shows it on the only one, so that is erased too.
	const erase = ansi.CursorHomePosition + ansi.EraseScreenBelow
	u.print(ansi.SetAltScreenSaveCursorMode + erase)
	defer u.print(erase + ansi.ResetAltScreenSaveCursorMode)

	u.Tell(heading)
	u.tell("\n")
	if err := show(); err != nil {
		return err
	}
	u.tell("\n")
	u.Tell("Press Enter to erase it from the screen.")
	err := u.runModel(ctx, enterListener{}, &prompt{}, io.Discard)
	if errors.Is(err, ErrBack) {
		return nil // Escape erases it too
	}
	return err
}

// An enterListener is a Bubble Tea model that shows nothing. It quits on Enter, Ctrl-C or Escape.
type enterListener struct{}

func (enterListener) Init() tea.Cmd { return nil }

func (l enterListener) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if pressed, ok := msg.(tea.KeyMsg); ok && (pressed.Type == tea.KeyEnter || pressed.Type == tea.KeyCtrlC) {
		return l, tea.Quit
	}
	return l, nil
}

func (enterListener) View() string { return "" }
