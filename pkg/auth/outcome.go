package auth

import (
	"errors"

	"gridauth/pkg/grid"
)

// An Outcome is how a change ended: it is done, it is not done, or that is unknown.
// Refused, Blocked and Failed all mean "not done", and say why.
type Outcome string

// The outcomes.
const (
	Done    Outcome = "done"
	Refused Outcome = "refused" // by Grid
	Blocked Outcome = "blocked" // the payload was not stamped: see [ErrUnexpectedPayload]
	Failed  Outcome = "failed"
	Unknown Outcome = "unknown" // also the outcome of an action that is under way
)

// NotDone reports that there is proof that the change did not happen, and cannot.
func (o Outcome) NotDone() bool { return o != Done && o != Unknown }

// OutcomeOf returns the outcome of a change that ended in err. The history, the
// fate of a new key, and whether it is safe to try again all follow from it.
func OutcomeOf(err error) Outcome {
	if f, ok := errors.AsType[*grid.Fault](err); ok && f.Outcome != grid.Unchanged {
		return Unknown
	}
	_, partial := errors.AsType[*PartialError](err)
	_, refused := errors.AsType[*grid.Error](err)
	switch {
	case err == nil || partial:
		return Done
	case errors.Is(err, ErrUnexpectedPayload):
		return Blocked
	case refused:
		return Refused
	default:
		return Failed
	}
}

// A PartialError is a failure that came after Grid had made a change, as when a
// new session's key cannot be stored. Its outcome is [Done].
type PartialError struct{ Err error }

func (e *PartialError) Error() string { return e.Err.Error() }

func (e *PartialError) Unwrap() error { return e.Err }

// partial marks err, which may be nil, as coming after a change.
func partial(err error) error {
	if err == nil {
		return nil
	}
	return &PartialError{Err: err}
}

// unknown makes err the error of a change that may have happened, or may yet.
func unknown(err error) error { return &grid.Fault{Outcome: grid.InFlight, Err: err} }

// provedUnchanged is for a request that went astray, and could not have changed
// anything. Work that Grid was still busy with stays unknown.
func provedUnchanged(err error) error {
	if f, ok := errors.AsType[*grid.Fault](err); ok && f.Outcome != grid.Unsettled {
		f.Outcome = grid.Unchanged
	}
	return err
}
