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

// withoutEcho returns the settings for reading a line that the terminal does not show.
func withoutEcho(state term.State) *term.State {
	state.Lflag &^= unix.ECHO
	state.Lflag |= unix.ICANON | unix.ISIG
	state.Iflag |= unix.ICRNL
	return &state
}

// notifyOfResume reports each time that the process goes on after being stopped, until stop is called.
func notifyOfResume() (resumed <-chan os.Signal, stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, unix.SIGCONT)
	return signals, func() { signal.Stop(signals) }
}
