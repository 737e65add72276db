// Package details carries the details of Grid's error along with a Go error.
package details

import (
	"encoding/json"
	"errors"
	"slices"
)

type detailed struct {
	error
	details json.RawMessage
}

func (d *detailed) Unwrap() error { return d.error }

// With adds details, which may be nil, to err.
func With(err error, details json.RawMessage) error {
	if details == nil {
		return err
	}
	return &detailed{error: err, details: details}
}

// Of returns the details of err, or nil.
func Of(err error) json.RawMessage {
	if d, ok := errors.AsType[*detailed](err); ok {
		return slices.Clone(d.details)
	}
	return nil
}

// TextOf returns an error with the text and the details of err, and without its
// type. It is for quoting a refusal where that does not prove that nothing changed.
func TextOf(err error) error { return With(errors.New(err.Error()), Of(err)) }
