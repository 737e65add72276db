// Package ui is the only code that touches the terminal. Its rules:
//
//   - Results go to standard output. Notices, prompts, progress and errors go
//     to standard error.
//   - All text is escaped, so that it cannot move the cursor, change colours or
//     reorder a line. On standard error, secrets are also masked.
//   - Colour, truncation and animation are for terminals. Piped output is plain,
//     and is never cut.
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

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/redact"
)

// A UI is a process's standard streams, and the settings for how they are used.
type UI struct {
	// Secrets are masked in everything on standard error.
	Secrets redact.Redactor

	in  *os.File
	out stream
	err stream
	// plain is for a dumb terminal or a screen reader: prompts are lines of
	// text, and nothing is animated.
	plain bool
	// writeErr is the first failure to write to standard output.
	writeErr error

	// These are set by [UI.Configure].
	noInput bool
	json    bool
	jq      *gojq.Query

	// markedCSV is set by [UI.MarkCSV].
	markedCSV bool

	answers answerLog
	pinned  []Fact
	// unreadRows is how many rows have been printed since the user last answered.
	unreadRows atomic.Int64
	// yesNoKeyAt is when the last question was answered, if that was with y or n and no Enter.
	yesNoKeyAt time.Time

	// mu guards writes to standard error, and the fields below.
	mu     sync.Mutex
	status status
	// raw is true while the terminal is read key by key. A newline then needs a carriage return too.
	raw bool
	// warned are the messages that [UI.WarnOnce] has printed.
	warned []string
}

// New returns the UI of these streams.
func New(in, out, err *os.File) *UI {
	return &UI{
		in:    in,
		out:   newStream(out),
		err:   newStream(err),
		plain: input.Variable("TERM") == "dumb" || wantsAccessible(),
	}
}

// wantsAccessible reports whether the environment asks for prompts that suit a screen reader.
func wantsAccessible() bool {
	value := cmp.Or(input.Variable("GRIDAUTH_ACCESSIBLE"), input.Variable("ACCESSIBLE"))
	off := []string{"", "0", "false", "no", "off"}
	return !slices.Contains(off, strings.ToLower(value))
}

// Silent returns a UI that shows nothing and asks nothing.
func Silent() *UI {
	return &UI{
		out:     stream{w: io.Discard},
		err:     stream{w: io.Discard},
		noInput: true,
	}
}

// Write writes to standard output, and remembers a failure for [UI.Err].
func (u *UI) Write(p []byte) (int, error) {
	if u.out.terminal != nil {
		u.unreadRows.Add(int64(u.out.rowsFor(string(p))))
	}
	n, err := u.out.w.Write(p)
	if u.writeErr == nil {
		u.writeErr = err
	}
	return n, err
}

// A ResultError reports a result that could not be told. What the command has done stands.
type ResultError struct{ Err error }

func (e *ResultError) Error() string { return e.Err.Error() }

func (e *ResultError) Unwrap() error { return e.Err }

// Err returns an error if part of a result did not reach standard output.
func (u *UI) Err() error {
	if u.writeErr != nil {
		return &ResultError{Err: fmt.Errorf("writing the result: %w", u.writeErr)}
	}
	return nil
}

// TakeErr is like [UI.Err], for a command that reports the error itself and goes on. The command does not fail for it.
func (u *UI) TakeErr() error {
	err := u.Err()
	u.writeErr = nil
	return err
}

// print writes text, which is already escaped, to standard output.
func (u *UI) print(text string) {
	_, _ = io.WriteString(u, text) // UI.Err reports a failure
}

// Linef prints one line of a result.
func (u *UI) Linef(format string, args ...any) {
	line := Line(fmt.Sprintf(format, args...))
	u.print(line + "\n")
}

// Wrapf is like [UI.Linef], but on a terminal it breaks a long line between words.
func (u *UI) Wrapf(format string, args ...any) {
	line := Line(fmt.Sprintf(format, args...))
	u.print(wrap(line, u.out.maxLineWidth()) + "\n")
}

// Donef prints a result that says that an action was carried out.
func (u *UI) Donef(format string, args ...any) {
	if u.out.terminal != nil && !u.plain {
		u.print(u.out.paint(green, "✓ "))
	}
	u.Linef(format, args...)
}

// tell writes text, which is already redacted and escaped, to standard error.
func (u *UI) tell(text string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.clearStatus()
	u.unreadRows.Add(int64(u.err.rowsFor(text)))
	if u.raw {
		text = strings.ReplaceAll(text, "\n", "\r\n")
	}
	_, _ = io.WriteString(u.err.w, text)
}

// safeLine redacts text, and escapes it as one line.
func (u *UI) safeLine(text string) string {
	return Line(u.Secrets.Text(text))
}

// Notef tells a person what is happening or what to do next.
// Under --json the reader is a program, so it prints nothing.
func (u *UI) Notef(format string, args ...any) {
	if !u.json {
		u.Tell(fmt.Sprintf(format, args...))
	}
}

// Tell prints a line that the user needs whatever the output format, such as a URL to open.
func (u *UI) Tell(message string) {
	u.tell(u.err.fit(u.safeLine(message)) + "\n")
}

// Warn prints a notice about something unusual.
func (u *UI) Warn(message string) {
	line := u.err.paint(yellow, "notice:") + " " + u.safeLine(message)
	u.tell(u.err.fit(line) + "\n")
}

// WarnOnce is like [UI.Warn], but prints each message only once, however many commands the menu runs.
func (u *UI) WarnOnce(message string) {
	u.mu.Lock()
	isNew := !slices.Contains(u.warned, message)
	if isNew {
		u.warned = append(u.warned, message)
	}
	u.mu.Unlock()
	if isNew {
		u.Warn(message)
	}
}

// Quote prints text from another program, with a bar before each line to set it apart.
func (u *UI) Quote(text string) {
	prefix := "  " + u.err.paint(faint, "|") + " "
	for line := range strings.Lines(u.Secrets.Text(text)) {
		line = strings.TrimSuffix(line, "\n")
		u.tell(prefix + Line(line) + "\n")
	}
}

// Trace prints lines of --debug output.
func (u *UI) Trace(text string) {
	text = escapeLines(u.Secrets.Text(text))
	u.tell(u.err.paint(faint, text) + "\n")
}

// A Failure is an error as it is shown.
type Failure struct {
	Code    string `json:"code"`
	Message string `json:"message"`
	// Hint says what to run next, and may have several lines.
	Hint string `json:"hint"`
	// Outcome says what became of the change, if the command is there to make one.
	Outcome string `json:"outcome,omitempty"`
	// Details are for programs. They are Grid's, in whatever shape it sent them, or those of a quote.
	Details json.RawMessage `json:"details,omitempty"`
}

// Fail prints an error, under --json as one line of JSON.
func (u *UI) Fail(f Failure) {
	f.Code = u.Secrets.Text(f.Code)
	f.Message = u.Secrets.Text(f.Message)
	f.Hint = u.Secrets.Text(f.Hint)
	f.Details = u.maskDetails(f.Details)
	if u.json {
		type document struct {
			Error Failure `json:"error"`
		}
		encoded, _ := json.Marshal(document{Error: f}) // strings and valid JSON always encode
		u.tell(safeJSON(encoded) + "\n")
		return
	}
	text := u.err.paint(red, "error:") + " " + Line(f.Message)
	if f.Hint != "" {
		hint := strings.ReplaceAll(escapeLines(f.Hint), "\n", "\n  ")
		text += "\n" + u.err.paint(bold, "hint:") + " " + hint
	}
	var fitted strings.Builder
	for line := range strings.SplitSeq(text, "\n") {
		fitted.WriteString(u.err.fit(line) + "\n")
	}
	u.tell(fitted.String())
}

// maskDetails returns an error's details with no secret in them, as valid JSON.
func (u *UI) maskDetails(details json.RawMessage) json.RawMessage {
	masked, ok := u.Secrets.JSON(details)
	if !ok {
		return nil
	}
	if json.Valid([]byte(masked)) {
		return json.RawMessage(masked)
	}
	// A code was masked where it stood as a number, so the details go as text.
	text, _ := json.Marshal(masked) // a string always encodes
	return text
}
