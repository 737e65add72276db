package ui

import (
	"io"
	"os"

	"github.com/charmbracelet/x/term"
	"golang.org/x/sys/windows"
)

// lineSource hides that the console is a file. To cancel reads of one, the library would turn off line editing.
func lineSource(terminal *os.File) io.Reader { return struct{ io.Reader }{terminal} }

// withoutEcho returns the settings for reading a line that the console does not show.
func withoutEcho(state term.State) *term.State {
	state.Mode &^= windows.ENABLE_ECHO_INPUT
	state.Mode |= windows.ENABLE_LINE_INPUT | windows.ENABLE_PROCESSED_INPUT
	return &state
}

// typedOn returns the lines that are typed on the console, which edits them itself.
func typedOn(console io.Reader, _ bool) io.Reader { return console }

// notifyOfResume never reports anything: a Windows shell cannot stop a job.
func notifyOfResume() (resumed <-chan os.Signal, stop func()) { return nil, func() {} }
