package failure

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"time"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/mistake"
	"gridauth/pkg/oidc"
)

// A Class is an error's exit code, its code in JSON, and what to do next.
type Class struct {
	Exit int
	Code string
	Hint string
}

// Exit returns the exit code of an error.
func Exit(err error) int {
	return judgeOutcome(err, cmdline.Scope{}).Exit
}

// Judge classifies an error. The commands in its hint are for scope.
func Judge(err error, scope cmdline.Scope) Class {
	class := judgeOutcome(err, scope)
	if file, ok := config.FindForeign(err); ok {
		switch {
		case file.Remedy != nil:
			class.Hint = "if gridauth was run under sudo, take its files back: " + cmdline.Words(file.Remedy)
		case class.Exit != ExitUsage:
			class.Hint = "use a place of your own; GRIDAUTH_HOME chooses the folder for gridauth's files"
		}
	}
	if h, ok := errors.AsType[hinted](err); ok {
		class.Hint = h.hint
	}
	return class
}

// judgeOutcome looks first at whether a request is in doubt, since an exit code
// must not contradict that. Only then does it look at the cause.
func judgeOutcome(err error, scope cmdline.Scope) Class {
	if auth.OutcomeOf(err) == auth.Unknown {
		return Class{Exit: ExitUnknown, Code: "OUTCOME_UNKNOWN", Hint: unknownHint(err, scope)}
	}
	return judgeCause(err, scope)
}

// judgeCause classifies an error by what went wrong. The first match decides.
func judgeCause(err error, scope cmdline.Scope) Class {
	if e, ok := errors.AsType[*auth.QuoteError](err); ok {
		return Class{Exit: ExitRefused, Code: "QUOTE_NOT_EXECUTABLE", Hint: quoteHint(e, checkCommand(err), scope)}
	}
	if e, ok := errors.AsType[*input.Error](err); ok {
		return Class{Exit: ExitUsage, Code: "USAGE", Hint: e.Hint}
	}
	if e, ok := errors.AsType[*auth.NoSessionError](err); ok {
		return Class{Exit: ExitNoSession, Code: "NO_SESSION", Hint: loginHint(e, scope)}
	}
	if e, ok := errors.AsType[*auth.DamagedRecordError](err); ok {
		return Class{Exit: ExitOther, Code: "RECORD_DAMAGED", Hint: damagedHint(e, scope)}
	}
	if _, ok := errors.AsType[mistake.Finding](err); ok {
		return Class{Exit: ExitOther, Code: "BAD_STAMP"}
	}
	if activityType, ok := allowable(err); ok {
		hint := "nothing was signed\n" + allowHint(activityType)
		return Class{Exit: ExitOther, Code: "UNEXPECTED_PAYLOAD", Hint: hint}
	}
	if e, ok := errors.AsType[*keystore.UnavailableError](err); ok {
		return Class{Exit: ExitKeystore, Code: "KEYSTORE_UNAVAILABLE", Hint: keystoreHint(e)}
	}
	if errors.Is(err, oidc.ErrBackdated) {
		hint := "Microsoft Entra is known to do this, and no flag helps; " +
			"add another type of credential, or use a provider that issues its own tokens"
		return Class{Exit: ExitRefused, Code: "TOKEN_REFUSED", Hint: hint}
	}
	if _, ok := errors.AsType[*evm.WrongSignerError](err); ok {
		hint := "the signature was not sent; sign with the right wallet, or give its --address"
		return Class{Exit: ExitRefused, Code: "WRONG_SIGNER", Hint: hint}
	}
	if e, ok := errors.AsType[*oidc.ClaimError](err); ok {
		hint := "get a new token, with the right " + e.Claim +
			"; one from a file needs the nonce from: " + scope.Suggest("oauth nonce")
		return Class{Exit: ExitRefused, Code: "TOKEN_REFUSED", Hint: hint}
	}
	for _, known := range knownErrors(scope) {
		if errors.Is(err, known.err) {
			return Class{Exit: known.exit, Code: known.code, Hint: known.hint}
		}
	}
	if fault, ok := errors.AsType[*grid.Fault](err); ok {
		return judgeFault(fault, scope)
	}
	if e, ok := errors.AsType[*grid.Error](err); ok {
		hint := refusalHint(e, checkCommand(err), scope)
		return Class{Exit: ExitRefused, Code: cmp.Or(e.Code, "REFUSED"), Hint: hint}
	}
	return Class{Exit: ExitOther, Code: "ERROR"}
}

// judgeFault classifies a request that failed, and is known to have changed nothing.
func judgeFault(fault *grid.Fault, scope cmdline.Scope) Class {
	class := Class{Exit: ExitUnavailable}
	switch {
	case fault.RetryAfter > 0:
		seconds := fault.RetryAfter.Seconds()
		at := time.Now().Add(fault.RetryAfter).Format("15:04:05 MST")
		class.Code = "RATE_LIMITED"
		class.Hint = fmt.Sprintf("try again in %.0f seconds, at %s, or wait with a longer --timeout", seconds, at)
	case grid.Refused(fault, http.StatusConflict):
		class.Code = "OPERATION_IN_PROGRESS"
		class.Hint = "nothing changed; try again, or wait with a longer --timeout"
	default:
		class.Code = "GRID_UNAVAILABLE"
		class.Hint = "try again; if it goes on: " + scope.Suggest("doctor")
	}
	return class
}
