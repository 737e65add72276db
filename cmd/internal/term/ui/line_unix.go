//go:build unix

package ui

import (
	"io"
	"os"
	"os/signal"

	"github.com/charmbracelet/x/term"
	"golang.org/x/sys/unix"
)

// lineSource returns the terminal as a file, whose reads can be cancelled.
func lineSource(terminal *os.File) io.Reader { return terminal }

// withoutEcho returns the settings for reading a secret. The terminal does not show it. Nor does it
// gather it into lines, since it would cut a long one: a [lineEditor] does that.
func withoutEcho(state term.State) *term.State {
	state.Lflag &^= unix.ECHO | unix.ICANON | unix.IEXTEN
	state.Lflag |= unix.ISIG
	state.Cc[unix.VMIN] = 1
	state.Cc[unix.VTIME] = 0
	state.Iflag |= unix.ICRNL
	return &state
}

// typedOn returns the lines that are typed on a terminal. For a secret, that has the settings of [withoutEcho].
func typedOn(terminal io.Reader, secret bool) io.Reader {
	if secret {
		return &lineEditor{keys: terminal}
	}
	return terminal
}

// notifyOfResume reports each time that the process goes on after being stopped, until stop is called.
func notifyOfResume() (resumed <-chan os.Signal, stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, unix.SIGCONT)
	return signals, func() { signal.Stop(signals) }
}
