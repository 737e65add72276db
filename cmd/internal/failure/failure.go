// Package failure turns errors into exit codes, messages and hints.
//
// What a command knows about a failure travels in the error: [WithHint],
// [CheckWith] and [Partial] wrap it, and [Explain] reads them.
//
// To give a new error its own exit code and hint, add a row to the table in known.go.
package failure

import (
	"cmp"
	"errors"
	"strings"

	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/passkey"
)

// The exit codes, which scripts rely on.
const (
	ExitOK          = 0
	ExitOther       = 1
	ExitUsage       = 2
	ExitNoSession   = 3
	ExitRefused     = 4
	ExitUnavailable = 5
	ExitKeystore    = 6
	ExitUnknown     = 7
	ExitInterrupted = 130
)

// ErrStopped is an interrupt that needs no message, because one has been shown
// already, or because an interrupt is the normal way to stop a server.
var ErrStopped = errors.New("interrupted")

// ErrAppeared reports a signer that was added to an account while it was being locked down.
var ErrAppeared = errors.New("this appeared during the lockdown, and is still there")

// Partial marks a failure that came after part of the command had taken effect.
func Partial(err error) error { return &auth.PartialError{Err: err} }

type hinted struct {
	error
	hint string
}

func (h hinted) Unwrap() error { return h.error }

// WithHint gives an error a hint, which replaces the one that [Judge] would choose.
func WithHint(err error, hint string) error {
	return hinted{error: err, hint: hint}
}

// HasHint reports an error that [WithHint] has given a hint.
func HasHint(err error) bool {
	_, ok := errors.AsType[hinted](err)
	return ok
}

type checkable struct {
	error
	command string
}

func (c checkable) Unwrap() error { return c.error }

// CheckWith gives an error the command that shows whether the action took effect.
// If err has one already, it is kept, since it came from closer to the failure.
func CheckWith(err error, command string) error {
	if err == nil || command == "" || checkCommand(err) != "" {
		return err
	}
	return checkable{error: err, command: command}
}

// checkCommand returns the command that [CheckWith] gave to an error, or "".
func checkCommand(err error) string {
	check, _ := errors.AsType[checkable](err)
	return check.command
}

// Gravest returns the error to report for a command with several parts: the
// first whose outcome is unknown, or else the first that is not nil.
func Gravest(errs ...error) error {
	for _, err := range errs {
		if auth.OutcomeOf(err) == auth.Unknown {
			return err
		}
	}
	return cmp.Or(errs...)
}

// Cancelled reports a command that ended only because the user went back or said no, with nothing half done.
func Cancelled(err error) bool {
	if !auth.OutcomeOf(err).NotDone() {
		return false
	}
	if errors.Is(err, passkey.ErrCancelled) || ask.ChangedMind(err) {
		return true
	}
	// A wallet's page may add what went wrong before the user gave up, which is worth showing.
	return errors.Is(err, evm.ErrCancelled) && strings.HasSuffix(err.Error(), evm.ErrCancelled.Error())
}

// NoSession reports an action that a login would make possible.
func NoSession(err error) bool {
	_, ok := errors.AsType[*auth.NoSessionError](err)
	return ok
}
