package routes

import (
	"cmp"
	"io"
	"maps"
	"net/http"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A fault acts at one of three moments. An error or a rate limit comes before the
// handler, in applyFault. PROCESSING comes between the handler's checks and its
// change, in stillProcessing. A lost or late reply comes last, in loseOrDelayReply.

// applyFault counts the request against the first fault that matches it, leaving
// processing faults aside. It returns the refusal if that fault is one that refuses.
func (x *exchange) applyFault() *reply {
	const message = "a fault that was set in the emulator"
	fault := x.takeFault(func(kind model.FaultKind) bool { return kind != model.FaultProcessing })
	if fault == nil {
		return nil
	}
	switch fault.Kind {
	case model.FaultRateLimit:
		return x.rateLimited(fault.Wait(), message)
	case model.FaultError:
		status := cmp.Or(fault.Status, http.StatusInternalServerError)
		code := cmp.Or(fault.Code, "INTERNAL_ERROR")
		x.announceFailure(code)
		return refuse(status, code, message)
	default:
		return nil
	}
}

// stillProcessing returns PROCESSING if a fault holds the request back. A handler
// calls it when it has made all of its checks, and has changed nothing yet.
func (x *exchange) stillProcessing() *reply {
	fault := x.takeFault(func(kind model.FaultKind) bool { return kind == model.FaultProcessing })
	if fault == nil {
		delete(x.Processing, x.fingerprint())
		return nil
	}
	if x.Processing == nil {
		x.Processing = map[string]time.Time{}
	}
	x.Processing[x.fingerprint()] = x.arrived

	type processing struct {
		Status  string `json:"status"`
		Message string `json:"message"`
	}
	return respond(http.StatusOK, processing{
		Status:  "PROCESSING",
		Message: "Send the same request again until it settles.",
	})
}

// loseOrDelayReply waits out a delay fault. It returns an error if the reply is not to be sent.
func (x *exchange) loseOrDelayReply() error {
	ctx := x.request.Context()
	for _, fault := range x.faultsHit {
		switch fault.Kind {
		case model.FaultLostReply:
			return io.ErrUnexpectedEOF
		case model.FaultDelay:
			select {
			case <-time.After(fault.Wait()):
				x.now = x.now.Add(fault.Wait())
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
	return nil
}

// takeFault counts the request against the first fault of a wanted kind that
// matches it. It returns that fault if it hits, and otherwise nil.
func (x *exchange) takeFault(wanted func(model.FaultKind) bool) *model.Fault {
	if x.route.isControl() {
		return nil
	}
	index := slices.IndexFunc(x.Faults, func(f *model.Fault) bool {
		isForRoute := f.AppliesTo(x.route.Method) && pathMatches(f.Path, pathSegments(x.request.URL))
		return wanted(f.Kind) && isForRoute && (f.CustomerID == "" || x.isAbout(f.CustomerID))
	})
	if index < 0 {
		return nil
	}
	if !x.writable {
		x.needsWrite = true
		return nil
	}
	fault := x.Faults[index]
	if fault.Skip > 0 {
		fault.Skip--
		return nil
	}
	fault.Times--
	if fault.Times <= 0 {
		x.Faults = slices.Delete(x.Faults, index, index+1)
	}
	x.faultsHit = append(x.faultsHit, *fault)
	return fault
}

// fingerprint is the same for a request and its repeats.
func (x *exchange) fingerprint() string {
	return x.binding() + " " + x.headerValue("Request-Id")
}

// firstArrival returns the time now or, if the request repeats one that was
// answered with PROCESSING, when that one came.
func (x *exchange) firstArrival() time.Time {
	if len(x.Processing) == 0 {
		return x.now
	}
	maps.DeleteFunc(x.Processing, func(_ string, at time.Time) bool { return x.now.Sub(at) > forgetAfter })
	if at, ok := x.Processing[x.fingerprint()]; ok {
		return at
	}
	return x.now
}
