package emulator

import (
	"context"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// A FaultKind is a way for a request to go wrong.
type FaultKind string

// The kinds of fault.
const (
	// FaultProcessing answers 200 {"status": "PROCESSING"} to a request that would
	// have taken effect: not to one that only asks for a payload to sign, nor to
	// one that is refused. The same request, sent again, takes effect. Nothing
	// that it relies on expires meanwhile, except, as on Grid, an export's challenge.
	FaultProcessing FaultKind = "processing"
	// FaultRateLimit answers 429 with Retry-After, and does nothing.
	FaultRateLimit FaultKind = "rate-limit"
	// FaultError answers 500, or the fault's Status and Code, and does nothing.
	FaultError FaultKind = "error"
	// FaultLostReply serves the request, and then drops the connection.
	FaultLostReply FaultKind = "lost-reply"
	// FaultDelay serves the request, and holds back the reply.
	FaultDelay FaultKind = "delay"
)

// A Fault makes the next requests to a route go wrong. Faults are used up in
// the order that they were added, and never hit the emulator's own controls.
type Fault struct {
	// Method is any method if it is empty or "*".
	Method string `json:"method,omitempty"`
	// Path is below [BasePath]. A * in it stands for one segment.
	Path string    `json:"path"`
	Kind FaultKind `json:"fault"`
	// CustomerID, if set, limits it to requests that name this customer, or something of theirs.
	CustomerID string `json:"customerId,omitempty"`
	// Times is how many requests it hits: 1 by default.
	Times int `json:"times"`
	// Skip is how many it lets pass first.
	Skip int `json:"skip,omitempty"`
	// Status and Code are those of a [FaultError].
	Status int    `json:"status,omitempty"`
	Code   string `json:"code,omitempty"`
	// Delay is that of a [FaultDelay], or the Retry-After of a [FaultRateLimit]: a second by default.
	Delay time.Duration `json:"-"`
}

// AddFault sets a fault. Over HTTP, POST it to /_emulator/faults.
func (e *Emulator) AddFault(ctx context.Context, f Fault) error {
	fault := model.Fault{
		Method:     f.Method,
		Path:       f.Path,
		CustomerID: f.CustomerID,
		Kind:       model.FaultKind(f.Kind),
		Times:      f.Times,
		Skip:       f.Skip,
		Status:     f.Status,
		Code:       f.Code,
	}
	if f.Delay != 0 {
		fault.Delay = f.Delay.String()
	}
	return e.server.AddFault(ctx, fault)
}

// ClearFaults removes the faults that are left. Over HTTP, DELETE /_emulator/faults.
func (e *Emulator) ClearFaults(ctx context.Context) error {
	return e.store.Update(ctx, func(state *store.State) { state.Faults = nil })
}
