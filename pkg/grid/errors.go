package grid

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"gridauth/pkg/internal/details"
)

// An Error is Grid's refusal of a request, which therefore changed nothing.
// A 404 is an Error only if it is Grid's own: a proxy's is a [Fault].
type Error struct {
	Status  int
	Code    string // such as "INVALID_INPUT"; may be empty
	Message string
	// Stamped reports that the refused request carried a stamp.
	Stamped bool
}

func (e *Error) Error() string { return "Grid refused: " + e.describe() }

func (e *Error) describe() string {
	message := cmp.Or(e.Message, http.StatusText(e.Status))
	code := strings.TrimSpace(fmt.Sprint(e.Status, " ", e.Code))
	return message + " (" + code + ")"
}

// A FieldError is what Grid found wrong with one field of a request.
type FieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

// withDetails adds Grid's details, which may be nil, to err. The message gains the fields that they name.
func withDetails(err error, raw json.RawMessage) error {
	e, _ := errors.AsType[*Error](err)
	for _, f := range fieldsIn(raw) {
		if f.Message == "" || (e != nil && f.Message == e.Message) {
			err = fmt.Errorf("%w; %s", err, f.Field)
		} else {
			err = fmt.Errorf("%w; %s: %s", err, f.Field, f.Message)
		}
	}
	return details.With(err, raw)
}

// Details returns the details of Grid's error as Grid sent them, in whatever shape, or nil.
func Details(err error) json.RawMessage { return details.Of(err) }

// Fields returns what Grid found wrong with each field, if err is a refusal that says.
func Fields(err error) []FieldError { return fieldsIn(Details(err)) }

func fieldsIn(raw json.RawMessage) (fields []FieldError) {
	var wire struct {
		Errors []FieldError `json:"errors"`
	}
	_ = json.Unmarshal(raw, &wire) // whatever did decode is still worth showing
	for _, f := range wire.Errors {
		if f != (FieldError{}) && len(fields) < maxFields {
			fields = append(fields, FieldError{Field: shorten(f.Field), Message: shorten(f.Message)})
		}
	}
	return fields
}

// A refusedAfterBusy is a 401 for a request that Grid had turned away before, as
// another change was settling. That may have used up its request id.
type refusedAfterBusy struct{ error }

func (r refusedAfterBusy) Unwrap() error { return r.error }

// The codes that change how a request is sent.
const (
	codeDailyLimit = "DAILY_VOLUME_LIMIT_EXCEEDED" // a 429 that is not worth waiting out
	codeInProgress = "OPERATION_IN_PROGRESS"       // a 409 that is waited out
)

func hasCode(err error, code string) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.Code == code
}

// ErrUnsupported reports a route that this Grid does not have.
var ErrUnsupported = errors.New("this Grid does not offer it")

// unsupported turns Grid's own "no such route" into [ErrUnsupported]. It is for
// requests whose ids are known to be good.
func unsupported(err error, what string) error {
	if Refused(err, http.StatusNotFound, http.StatusMethodNotAllowed) {
		return fmt.Errorf("%s: %w", what, ErrUnsupported)
	}
	return err
}

// saysTurnedOff reports whether Grid's error says that the platform does not have a feature.
func saysTurnedOff(e *Error, raw json.RawMessage, offReason string) bool {
	var wire struct {
		Reason string `json:"refusalReason"`
	}
	_ = json.Unmarshal(raw, &wire) // details of another shape give no reason
	notImplemented := e.Status == http.StatusNotImplemented && isGridCode(e.Code)
	return notImplemented || (e.Status == http.StatusForbidden && wire.Reason == offReason)
}

// Refused reports whether err is an [*Error] with one of these HTTP statuses.
func Refused(err error, statuses ...int) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && slices.Contains(statuses, e.Status)
}

// An Outcome is what is known of a request that got no usable answer.
type Outcome int

const (
	// Unchanged means that the request had no effect.
	Unchanged Outcome = iota
	// Lost means that no usable reply came. The effect may have come, or may yet.
	Lost
	// InFlight means that the client or a gateway stopped waiting: the effect may yet come.
	InFlight
	// Unsettled means that Grid was still answering PROCESSING or PENDING
	// when time ran out.
	Unsettled
)

// A Fault is a call that ended with neither a result nor a refusal. Unless its
// Outcome is [Unchanged], which is the zero value, the call may have taken effect.
type Fault struct {
	Outcome Outcome
	// RetryAfter is how long Grid asked to be left alone, if it is rate-limiting.
	RetryAfter time.Duration
	Err        error
}

func (f *Fault) Error() string { return f.Err.Error() }

func (f *Fault) Unwrap() error { return f.Err }

const (
	maxMessage = 500
	maxFields  = 20
)

// parseError reads both of Grid's error shapes: {code, message} as described
// and {code, reason} as sent. Anything else was not written by Grid.
func parseError(status int, body []byte) (e *Error, raw json.RawMessage, ok bool) {
	var wire struct {
		Code    string          `json:"code"`
		Message string          `json:"message"`
		Reason  string          `json:"reason"`
		Details json.RawMessage `json:"details"`
	}
	_ = json.Unmarshal(body, &wire) // whatever did decode is still worth showing
	e = &Error{Status: status, Message: shorten(cmp.Or(wire.Message, wire.Reason))}
	if len(wire.Code) <= maxMessage {
		e.Code = wire.Code
	}
	if string(wire.Details) != "null" {
		raw = wire.Details
	}
	if saysAbsent(status) {
		// Gateways answer in JSON too, and theirs says nothing of what Grid has.
		return e, raw, isGridCode(e.Code)
	}
	return e, raw, e.Code != "" || e.Message != ""
}

// saysAbsent reports whether status means that a route or a thing is not there.
func saysAbsent(status int) bool {
	return status == http.StatusNotFound || status == http.StatusMethodNotAllowed || status == http.StatusGone
}

// isGridCode reports whether code has the form of all Grid's codes, as USER_NOT_FOUND does.
func isGridCode(code string) bool {
	isUpperCase := code == strings.ToUpper(code)
	hasLetters := code != strings.ToLower(code)
	return isUpperCase && hasLetters
}

// shorten cuts between words, so that a secret that Grid echoes is never left
// in part, where a redactor would not know it.
func shorten(message string) string {
	if len(message) <= maxMessage {
		return message
	}
	return message[:strings.LastIndexByte(message[:maxMessage], ' ')+1] + "…"
}

// foreign describes a reply that is not Grid's JSON, without quoting it.
func foreign(status int, body []byte) error {
	what := "something that is not Grid's JSON"
	switch {
	case len(body) == 0:
		what = "an empty body"
	case strings.HasPrefix(http.DetectContentType(body), "text/html"):
		what = "an HTML page, perhaps a proxy's"
	case body[0] == '{' && !json.Valid(body):
		what = "truncated or malformed JSON"
	}
	return fmt.Errorf("the server answered %d with %s", status, what)
}
