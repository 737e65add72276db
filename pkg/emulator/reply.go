package emulator

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
)

// A reply is a result, or an error whose shape is yet to be chosen.
type reply struct {
	status        int
	body          []byte
	code, message string
	fields        fieldErrors
}

func (r reply) refused() bool { return r.code != "" }

func respond[T any](status int, value T) reply {
	body, err := json.Marshal(value)
	if err != nil {
		return internalError(err)
	}
	return reply{status: status, body: body}
}

// encode returns the JSON of one of the emulator's own types, for which encoding cannot fail.
func encode[T any](value T) []byte { return respond(0, value).body }

func noContent() reply { return reply{status: http.StatusNoContent} }

func refuse(status int, code, message string) reply {
	return reply{status: status, code: code, message: message}
}

func invalid(message string) reply { return refuse(http.StatusBadRequest, "INVALID_INPUT", message) }

// fieldErrors are what is wrong with a request, field by field.
type fieldErrors []fieldError

type fieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

func (bad *fieldErrors) unless(good bool, field, message string) {
	if !good {
		*bad = append(*bad, fieldError{field, message})
	}
}

// oneOf checks an optional field that takes one of these words.
func (bad *fieldErrors) oneOf(field, value, words string) {
	allowed := strings.Fields(words)
	bad.unless(value == "" || slices.Contains(allowed, value), field, "must be one of "+strings.Join(allowed, ", "))
}

func (bad fieldErrors) refusal() reply {
	var sentences []string
	for _, e := range bad {
		sentences = append(sentences, e.Field+" "+e.Message)
	}
	r := invalid(strings.Join(sentences, "; "))
	r.fields = bad
	return r
}

func badField(field, message string) reply { return fieldErrors{{field, message}}.refusal() }

func unauthorized(message string) reply {
	return refuse(http.StatusUnauthorized, "UNAUTHORIZED", message)
}

func notFound(what string) reply {
	return refuse(http.StatusNotFound, "REFERENCE_NOT_FOUND", what+" not found")
}

func conflict(message string) reply { return refuse(http.StatusConflict, "CONFLICT", message) }

func internalError(err error) reply {
	return refuse(http.StatusInternalServerError, "INTERNAL_ERROR", "emulator: "+err.Error())
}

func (r reply) encode(s settings) []byte {
	if r.body != nil || !r.refused() {
		return r.body
	}
	type details struct {
		Errors fieldErrors `json:"errors"`
	}
	e := struct {
		Status  int     `json:"status,omitempty"`
		Code    string  `json:"code"`
		Message string  `json:"message,omitempty"`
		Reason  string  `json:"reason,omitempty"`
		Details details `json:"details,omitzero"`
	}{Code: r.code}
	if s.ErrorShape != Live {
		e.Status, e.Message = r.status, r.message
	}
	if s.ErrorShape != Described {
		e.Reason = r.message
	}
	if s.december() {
		e.Details.Errors = r.fields
	}
	return encode(e)
}

func respondList[T any](items []T) reply {
	return respond(http.StatusOK, struct {
		Data []T `json:"data"`
	}{append([]T{}, items...)})
}
