package auth

import (
	"errors"

	"gridauth/pkg/grid"
)

// An Outcome is how a change ended: it is done, it is not done, or that is unknown.
// Refused, Blocked and Failed all mean "not done", and say why.
type Outcome string

// The outcomes of one change.
const (
	Done    Outcome = "done"
	Refused Outcome = "refused" // by Grid
	Blocked Outcome = "blocked" // the payload was not stamped: see [ErrUnexpectedPayload]
	Failed  Outcome = "failed"
	Unknown Outcome = "unknown" // also the outcome of an action that is under way
)

// The outcomes that sum up.
const (
	// NotDone stands for Refused, Blocked and Failed, where the cause is told apart.
	NotDone Outcome = "not-done"
	// Partial is for a job of which one part is done, and another is not.
	Partial Outcome = "partial"
)

// NotDone reports that there is proof that the change did not happen, and cannot.
func (o Outcome) NotDone() bool { return o != Done && o != Partial && o != Unknown }

// Plain returns the outcome without its cause.
func (o Outcome) Plain() Outcome {
	if o.NotDone() {
		return NotDone
	}
	return o
}

// OutcomeOf returns what the error of one call to Grid proves. A flow makes
// several calls, and may learn more afterwards, so its outcome is in the [Ledger].
func OutcomeOf(err error) Outcome {
	if f, ok := errors.AsType[*grid.Fault](err); ok && f.Outcome != grid.Unchanged {
		return Unknown
	}
	_, refused := errors.AsType[*grid.Error](err)
	switch {
	case err == nil:
		return Done
	case errors.Is(err, ErrUnexpectedPayload):
		return Blocked
	case refused:
		return Refused
	default:
		return Failed
	}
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
