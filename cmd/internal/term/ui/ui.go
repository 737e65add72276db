// Package ui is the only code that touches the terminal. Its rules:
//
//   - Results go to standard output. Notices, prompts, progress and errors go
//     to standard error.
//   - No text reaches either as it came: what could move the cursor, recolour
//     or reorder is escaped, and standard error is redacted too.
//   - Colour, truncation and animation are for terminals. Piped output is plain
//     and whole.
//   - Nothing waits for an answer unless there is a terminal to ask on.
//   - The terminal is never queried. Colours are from the basic ANSI palette,
//     which the user's theme makes readable on light and dark alike.
package ui

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/itchyny/gojq"
	"golang.org/x/term"

	"gridauth/cmd/internal/redact"
	"gridauth/pkg/grid"
)

// A UI is a process's standard streams, and how they are to be used.
type UI struct {
	// Secrets are masked in everything on standard error.
	Secrets redact.Redactor

	in       *os.File
	out, err stream
	// plain is for a dumb terminal or a screen reader: prompts are lines of
	// text, and nothing is animated.
	plain bool

	noInput, json bool
	jq            *gojq.Query

	trail  trail
	pinned []Fact
	// unread is how many rows have been printed since the user last answered.
	unread atomic.Int64
	// lettered is when the last question was answered, if that was with y or n alone.
	lettered time.Time

	mu     sync.Mutex // for standard error, and the status line on it
	status status
	// raw reports a terminal that is being read key by key, where a new line needs a carriage return.
	raw      bool
	warned   []string
	writeErr error
}

type stream struct {
	w        io.Writer
	terminal *os.File // nil if piped
	colour   bool
}

func newStream(f *os.File) stream {
	if !term.IsTerminal(int(f.Fd())) {
		return stream{w: f}
	}
	return stream{f, f, os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && enableEscapes(f)}
}

// New returns the UI of these streams.
func New(in, out, err *os.File) *UI {
	accessible := cmp.Or(os.Getenv("GRIDAUTH_ACCESSIBLE"), os.Getenv("ACCESSIBLE"))
	return &UI{
		in: in, out: newStream(out), err: newStream(err),
		plain: os.Getenv("TERM") == "dumb" || accessible != "" && accessible != "0" && accessible != "false",
	}
}

// Silent returns a UI that shows nothing and asks nothing.
func Silent() *UI { return &UI{out: stream{w: io.Discard}, err: stream{w: io.Discard}, noInput: true} }

// width is the terminal's, or 80 if it does not say.
func (s stream) width() int {
	if width, _, err := term.GetSize(int(s.terminal.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// height is the terminal's, or 24 if it does not say.
func (s stream) height() int {
	if _, height, err := term.GetSize(int(s.terminal.Fd())); err == nil && height > 0 {
		return height
	}
	return 24
}

// A style is an ANSI SGR parameter list.
type style string

const (
	bold   style = "1"
	faint  style = "2"
	red    style = "1;31"
	green  style = "32"
	yellow style = "33"
	accent style = "1;35"
	alarm  style = "1;97;41"
)

func (s stream) paint(st style, text string) string {
	if !s.colour || st == "" || text == "" {
		return text
	}
	return "\x1b[" + string(st) + "m" + text + "\x1b[0m"
}

// Write writes to standard output, remembering a failure for [UI.Err].
func (u *UI) Write(p []byte) (int, error) {
	if u.out.terminal != nil {
		u.unread.Add(int64(u.out.rows(string(p))))
	}
	n, err := u.out.w.Write(p)
	u.writeErr = cmp.Or(u.writeErr, err)
	return n, err
}

// Err reports a result that did not reach standard output.
func (u *UI) Err() error {
	if u.writeErr != nil {
		return fmt.Errorf("writing the result: %w", u.writeErr)
	}
	return nil
}

func (u *UI) print(text string) { _, _ = io.WriteString(u, text) }

// Linef prints one line of a result.
func (u *UI) Linef(format string, args ...any) { u.print(Line(fmt.Sprintf(format, args...)) + "\n") }

// Wrapf is [UI.Linef] for a sentence, which on a terminal breaks between words.
func (u *UI) Wrapf(format string, args ...any) {
	u.print(wrap(Line(fmt.Sprintf(format, args...)), u.out.room()) + "\n")
}

// Donef prints a result that is an action carried out.
func (u *UI) Donef(format string, args ...any) {
	if u.out.terminal != nil && !u.plain {
		u.print(u.out.paint(green, "✓ "))
	}
	u.Linef(format, args...)
}

// tell writes finished text to standard error.
func (u *UI) tell(text string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.clearStatus()
	if u.unread.Add(int64(u.err.rows(text))); u.raw {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	_, _ = io.WriteString(u.err.w, text)
}

func (u *UI) safeLine(text string) string { return Line(u.Secrets.Text(text)) }

// Notef tells a person what is happening or what to do next. Under --json there
// is no such person, and it prints nothing.
func (u *UI) Notef(format string, args ...any) {
	if !u.json {
		u.Tell(fmt.Sprintf(format, args...))
	}
}

// Tell prints a line that the user needs whatever the output format, such as a URL to open.
func (u *UI) Tell(message string) { u.tell(u.err.fit(u.safeLine(message)) + "\n") }

// Warn prints a notice of something that is not as usual.
func (u *UI) Warn(message string) {
	u.tell(u.err.fit(u.err.paint(yellow, "notice:")+" "+u.safeLine(message)) + "\n")
}

// WarnOnce is [UI.Warn] for what stays true, however many commands the menu runs.
func (u *UI) WarnOnce(message string) {
	u.mu.Lock()
	told := slices.Contains(u.warned, message)
	if !told {
		u.warned = append(u.warned, message)
	}
	u.mu.Unlock()
	if !told {
		u.Warn(message)
	}
}

// Quote prints lines of someone else's text, set apart from ours.
func (u *UI) Quote(text string) {
	for line := range strings.Lines(u.Secrets.Text(text)) {
		u.tell("  " + u.err.paint(faint, "|") + " " + Line(strings.TrimSuffix(line, "\n")) + "\n")
	}
}

// Trace prints lines of --debug output.
func (u *UI) Trace(text string) { u.tell(u.err.paint(faint, lines(u.Secrets.Text(text))) + "\n") }

// A Failure is an error as it is shown.
type Failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Hint says what to run next, and may have several lines.
	Hint string `json:"hint"`
	// Details are for programs. The message has them too.
	Details *Details `json:"details,omitempty"`
}

// Details are what Grid found wrong with a request, in Grid's own shape.
type Details struct {
	Errors []grid.FieldError `json:"errors"`
}

// Fail prints an error, under --json as one line of JSON.
func (u *UI) Fail(f Failure) {
	f.Code, f.Message, f.Hint = u.Secrets.Text(f.Code), u.Secrets.Text(f.Message), u.Secrets.Text(f.Hint)
	if f.Details != nil {
		for i, e := range f.Details.Errors {
			f.Details.Errors[i] = grid.FieldError{Field: u.Secrets.Text(e.Field), Message: u.Secrets.Text(e.Message)}
		}
	}
	if u.json {
		encoded, _ := json.Marshal(struct { // strings always encode
			Error Failure `json:"error"`
		}{f})
		u.tell(safeJSON(encoded) + "\n")
		return
	}
	text := u.err.paint(red, "error:") + " " + Line(f.Message) + "\n"
	if f.Hint != "" {
		text += u.err.paint(bold, "hint:") + " " + strings.ReplaceAll(lines(f.Hint), "\n", "\n  ") + "\n"
	}
	var fitted strings.Builder
	for line := range strings.Lines(text) {
		fitted.WriteString(u.err.fit(strings.TrimSuffix(line, "\n")) + "\n")
	}
	u.tell(fitted.String())
}
