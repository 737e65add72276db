package ui

import (
	"io"
	"math"
	"os"
	"strings"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/term"

	"gridauth/cmd/internal/input"
)

// The size that is assumed for a terminal that does not report its own.
const (
	defaultWidth  = 80
	defaultHeight = 24
)

// A stream is standard output or standard error.
type stream struct {
	w io.Writer
	// terminal is nil if the stream is piped.
	terminal *os.File
	colour   bool
}

func newStream(f *os.File) stream {
	s := stream{w: f}
	if !term.IsTerminal(int(f.Fd())) {
		return s
	}
	s.terminal = f
	if input.Variable("NO_COLOR") == "" && input.Variable("TERM") != "dumb" {
		s.colour = enableEscapes(f)
	}
	return s
}

// width returns how many columns the terminal has.
func (s stream) width() int {
	width, _, err := term.GetSize(int(s.terminal.Fd()))
	if err != nil || width <= 0 {
		return defaultWidth
	}
	return width
}

// height returns how many rows the terminal has.
func (s stream) height() int {
	_, height, err := term.GetSize(int(s.terminal.Fd()))
	if err != nil || height <= 0 {
		return defaultHeight
	}
	return height
}

// maxLineWidth returns how wide a line may be. A pipe has no limit.
func (s stream) maxLineWidth() int {
	if s.terminal == nil {
		return math.MaxInt
	}
	return s.width()
}

// rowsFor returns how many rows of the terminal text takes. A last line with no newline is not counted.
func (s stream) rowsFor(text string) int {
	if s.terminal == nil {
		return 0
	}
	width := s.width()
	rows := 0
	for line := range strings.Lines(text) {
		if strings.HasSuffix(line, "\n") {
			extraRows := max(ansi.StringWidth(line)-1, 0) / width
			rows += 1 + extraRows
		}
	}
	return rows
}

// A style is the parameters of the ANSI escape sequence (SGR) that sets colour and weight.
type style string

const (
	unstyled style = ""
	bold     style = "1"
	faint    style = "2"
	red      style = "1;31"
	green    style = "32"
	yellow   style = "33"
	accent   style = "1;35"
	alarm    style = "1;97;41"
)

// paint returns text in a style, if the stream shows colour.
func (s stream) paint(st style, text string) string {
	if !s.colour || st == unstyled || text == "" {
		return text
	}
	return "\x1b[" + string(st) + "m" + text + "\x1b[0m"
}
