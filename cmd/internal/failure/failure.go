// Package failure turns errors into exit codes, messages and hints.
//
// The error says why a command failed, and its ledger says what became of its changes.
// [WithHint] and [CheckWith] add to the error what to do next. [Explain] reads both.
//
// To give a new error its own exit code and hint, add a row to the table in known.go.
package failure

import (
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

// ErrUndecided reports a signer that is new this week, and that a lockdown has neither revoked nor been told to keep.
var ErrUndecided = errors.New("the lockdown is not complete, as this is new this week and nobody has vouched for it")

// ErrNoLogin reports a lockdown that has done only what needs no login.
var ErrNoLogin = errors.New("the lockdown is not complete without the customer's login")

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

// Cancelled reports an error that says only that the user went back or said no.
func Cancelled(err error) bool {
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
