package failure

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// Explain is the one place that turns the error of a command, such as
// "gridauth login", into an exit code and a message.
func Explain(ctx context.Context, err error, command string, scope cmdline.Scope) (int, ui.Failure) {
	verdict := Judge(err, scope)
	message := Message(err)
	name, isSubcommand := strings.CutPrefix(command, "gridauth ")
	if isSubcommand && fromGrid(err) {
		message = name + ": " + message
	}

	if errors.Is(err, context.Canceled) || ctx.Err() != nil {
		shown := ui.Failure{Code: "INTERRUPTED", Message: "interrupted"}
		switch auth.OutcomeOf(err) {
		case auth.Unknown:
			shown.Message = "interrupted while Grid had the request"
			shown.Hint = verdict.Hint
		case auth.Done:
			shown.Message = message
		default:
		}
		return ExitInterrupted, shown
	}

	if verdict.Exit == ExitUsage && verdict.Hint == "" {
		verdict.Hint = "see: " + command + " --help"
	}
	return verdict.Exit, ui.Failure{Code: verdict.Code, Message: message, Hint: verdict.Hint, Details: details(err)}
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
