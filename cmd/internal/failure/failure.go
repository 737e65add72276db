// Package failure turns errors into exit codes, messages and hints.
//
// What a command knows about a failure travels in the error: [WithHint],
// [CheckWith] and [Partial] wrap it, and [Explain] reads them.
package failure

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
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

// ErrStopped is an interrupt that needs no message: it has had one, or is how a server ends.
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

// WithHint marks an error whose command knows better than [Judge] what comes next.
func WithHint(err error, hint string) error { return hinted{err, hint} }

type checkable struct {
	error
	command string
}

func (c checkable) Unwrap() error { return c.error }

// CheckWith gives an error the command that shows whether the action took
// effect. The step that failed knows best, so one that err already has stands.
func CheckWith(err error, command string) error {
	if _, has := errors.AsType[checkable](err); has || err == nil || command == "" {
		return err
	}
	return checkable{err, command}
}

// Gravest returns the error that speaks for a command with several parts: the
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
	// A wallet's page may add what went wrong before the user gave up, which is worth showing.
	onPage := errors.Is(err, passkey.ErrCancelled) || errors.Is(err, evm.ErrCancelled) && strings.HasSuffix(err.Error(), evm.ErrCancelled.Error())
	return auth.OutcomeOf(err).NotDone() && (onPage || ask.ChangedMind(err))
}

// NoSession reports an action that a login would make possible.
func NoSession(err error) bool {
	_, ok := errors.AsType[*auth.NoSessionError](err)
	return ok
}

// Message is an error's text, with the owner of a file that is in the way.
func Message(err error) string {
	if f, ok := config.FindForeign(err); ok {
		return err.Error() + "; " + f.Path + " belongs to user " + f.Owner
	}
	return err.Error()
}

// Explain is the one place that turns the error of a command, such as
// "gridauth login", into an exit code and a message.
func Explain(ctx context.Context, err error, command string, scope cmdline.Scope) (int, ui.Failure) {
	v := Judge(err, scope)
	outcome := auth.OutcomeOf(err)
	message := Message(err)
	_, refused := errors.AsType[*grid.Error](err)
	_, fault := errors.AsType[*grid.Fault](err)
	name, isSubcommand := strings.CutPrefix(command, "gridauth ")
	if isSubcommand && (refused || fault) {
		message = name + ": " + message
	}

	if errors.Is(err, context.Canceled) || ctx.Err() != nil {
		shown := ui.Failure{Code: "INTERRUPTED", Message: "interrupted"}
		switch outcome {
		case auth.Unknown:
			shown.Message = "interrupted while Grid had the request"
			shown.Hint = v.Hint
		case auth.Done:
			shown.Message = message
		default:
		}
		return ExitInterrupted, shown
	}

	if v.Exit == ExitUsage && v.Hint == "" {
		v.Hint = "see: " + command + " --help"
	}
	return v.Exit, ui.Failure{Code: v.Code, Message: message, Hint: v.Hint, Details: details(err)}
}

// details returns what a program may want to know of an error, or nil.
func details(err error) *ui.Details {
	if e, ok := errors.AsType[*auth.QuoteError](err); ok {
		return &ui.Details{Status: e.Status, TransactionID: e.TransactionID}
	}
	if fields := grid.Fields(err); len(fields) > 0 {
		return &ui.Details{Errors: fields}
	}
	return nil
}
