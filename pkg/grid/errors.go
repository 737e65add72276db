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
)

// An Error is Grid's refusal of a request, which therefore changed nothing.
type Error struct {
	Status  int
	Code    string // such as "INVALID_INPUT"; may be empty
	Message string
	// Stamped reports that the refused request carried a stamp.
	Stamped bool
}

func (e *Error) Error() string {
	return "Grid refused: " + describe(e.Status, e.Code, e.Message)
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
	// Lost means that the request is over, and may or may not have had its effect.
	Lost
	// InFlight means that the client or a gateway stopped waiting: the effect may yet come.
	InFlight
	// Unsettled means that Grid was still answering PROCESSING or PENDING
	// when time ran out.
	Unsettled
)

// A Fault is a call that ended with neither a result nor a refusal.
type Fault struct {
	Outcome Outcome
	// RetryAfter is how long Grid asked to be left alone, if it is rate-limiting.
	RetryAfter time.Duration
	Err        error

	// refusal is the verdict if the request turns out to have had no effect.
	refusal error
}

func (f *Fault) Error() string { return f.Err.Error() }

func (f *Fault) Unwrap() error { return f.Err }

const maxMessage = 500

// parseError reads both of Grid's error shapes: {code, message} as described
// and {code, reason} as sent. Anything else was not written by Grid.
func parseError(body []byte) (code, message string, ok bool) {
	var e struct {
		Code    string `json:"code"`
		Message string `json:"message"`
		Reason  string `json:"reason"`
	}
	_ = json.Unmarshal(body, &e) // whatever did decode is still worth showing
	message = cmp.Or(e.Message, e.Reason)
	if len(message) > maxMessage {
		// Cut between words, so that a secret that Grid echoes is never left
		// in part, where a redactor would not know it.
		message = message[:strings.LastIndexByte(message[:maxMessage], ' ')+1] + "…"
	}
	if len(e.Code) > maxMessage {
		e.Code = ""
	}
	return e.Code, message, e.Code != "" || message != ""
}

func describe(status int, code, message string) string {
	return fmt.Sprintf("%s (%s)", cmp.Or(message, http.StatusText(status)), strings.TrimSpace(fmt.Sprint(status, " ", code)))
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
