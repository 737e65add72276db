package failure

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/mistake"
)

// A Command is what [Explain] needs to know of the command that has failed.
type Command struct {
	// Path is such as "gridauth login".
	Path  string
	Scope cmdline.Scope
	// Ledger has its changes.
	Ledger *auth.Ledger
	// Changes marks a command that is there to change something, so that its error has an outcome.
	Changes bool
	// Unprinted reports that some of its result did not reach standard output.
	Unprinted bool
}

// Explain is the one place that turns the error of a command into an exit code and a message.
func Explain(ctx context.Context, err error, c Command) (int, ui.Failure) {
	outcome := Outcome(c.Ledger, err)
	class := Judge(err, c.Scope)
	shown := ui.Failure{Code: class.Code, Message: Message(err), Hint: class.Hint, Details: details(err)}
	if c.Changes {
		shown.Outcome = string(outcome)
	}
	name, isSubcommand := strings.CutPrefix(c.Path, "gridauth ")
	switch {
	case outcome == auth.Done:
		shown.Message = "the " + name + " is done, but: " + shown.Message
	case isSubcommand && fromGrid(err):
		shown.Message = name + ": " + shown.Message
	}
	if (c.Unprinted || outcome == auth.Done) && len(doneIn(c.Ledger)) > 0 {
		shown.Hint = strings.TrimSpace(shown.Hint + "\n" + doneHint(c.Ledger))
	}

	if errors.Is(err, context.Canceled) || ctx.Err() != nil {
		return ExitInterrupted, interrupted(shown, outcome)
	}
	promisesNoChange := class.Exit == ExitUsage || class.Exit == ExitUnavailable
	if promisesNoChange && !outcome.NotDone() {
		if class.Exit == ExitUsage {
			shown.Code = "ERROR"
		}
		return ExitOther, shown
	}
	if class.Exit == ExitUsage && shown.Hint == "" {
		shown.Hint = "see: " + c.Path + " --help"
	}
	return class.Exit, shown
}

// interrupted is what is shown of a failure after Ctrl-C. It keeps what the user must know of a change.
func interrupted(shown ui.Failure, outcome auth.Outcome) ui.Failure {
	shown.Code = "INTERRUPTED"
	shown.Details = nil
	switch {
	case outcome == auth.Unknown:
		shown.Message = "interrupted while Grid had the request"
	case outcome.NotDone():
		shown.Message = "interrupted"
		shown.Hint = ""
	default:
		shown.Message = strings.ReplaceAll(shown.Message, context.Canceled.Error(), "interrupted")
	}
	return shown
}

// Message is an error's text, with the owner of a file that is in the way.
func Message(err error) string {
	if file, ok := config.FindForeign(err); ok {
		return err.Error() + "; " + file.Path + " belongs to user " + file.Owner
	}
	return err.Error()
}

// fromGrid reports whether a request to Grid was refused or failed.
func fromGrid(err error) bool {
	_, refused := errors.AsType[*grid.Error](err)
	_, failed := errors.AsType[*grid.Fault](err)
	return refused || failed
}

// details returns what a program may want to know of an error, or nil.
func details(err error) json.RawMessage {
	if found, ok := errors.AsType[mistake.Finding](err); ok {
		return stampDetails(found)
	}
	e, ok := errors.AsType[*auth.QuoteError](err)
	if !ok {
		return grid.Details(err)
	}
	type quoteDetails struct {
		Status        string `json:"status"`
		TransactionID string `json:"transactionId,omitempty"`
	}
	encoded, _ := json.Marshal(quoteDetails{Status: e.Status, TransactionID: e.TransactionID}) // strings always encode
	return encoded
}

func stampDetails(found mistake.Finding) json.RawMessage {
	type codes struct {
		First mistake.Code   `json:"mistake"`
		All   []mistake.Code `json:"mistakes"`
	}
	encoded, _ := json.Marshal(codes{First: found.Code(), All: found.Codes()}) // strings always encode
	return encoded
}
