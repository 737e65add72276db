// Package input reads what people type, paste and save: codes, ids, addresses and
// files, in whatever form an email, an editor or a spreadsheet has left them.
//
// Each function returns the same result as it would for clean input, or an
// [*Error] that names the cause. None guesses, and no error quotes a secret.
package input

import "fmt"

// An Error is bad usage, input or configuration.
type Error struct {
	Message string
	// Hint says what to do next.
	Hint string

	cause error
}

// Errorf returns an Error with a formatted message.
func Errorf(format string, args ...any) *Error {
	return &Error{Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

func (e *Error) Unwrap() error { return e.cause }

// WithHint sets the hint, and returns e.
func (e *Error) WithHint(hint string) *Error {
	e.Hint = hint
	return e
}

// WithCause records the error behind the message, and returns e.
func (e *Error) WithCause(cause error) *Error {
	e.cause = cause
	return e
}
