package emulator

import (
	"cmp"
	"time"
)

// A FaultKind is a way for a request to go wrong. Package emulator describes each.
type modelFaultKind string

// The kinds of fault.
const (
	modelFaultProcessing modelFaultKind = "processing"
	modelFaultRateLimit  modelFaultKind = "rate-limit"
	modelFaultError      modelFaultKind = "error"
	modelFaultLostReply  modelFaultKind = "lost-reply"
	modelFaultDelay      modelFaultKind = "delay"
)

// A Fault is an emulator.Fault as it is sent over HTTP and stored.
type modelFault struct {
	Method string         `json:"method,omitempty"`
	Path   string         `json:"path"`
	Kind   modelFaultKind `json:"fault"`
	Times  int            `json:"times"`
	Skip   int            `json:"skip,omitempty"`
	Status int            `json:"status,omitempty"`
	Code   string         `json:"code,omitempty"`
	// Delay is a duration such as "2s".
	Delay string `json:"delay,omitempty"`
}

// Wait returns the fault's delay: a second by default, and zero if it is malformed.
func (f *modelFault) Wait() time.Duration {
	wait, _ := time.ParseDuration(cmp.Or(f.Delay, "1s"))
	return wait
}

// AppliesTo reports whether the fault is for requests with this HTTP method.
func (f *modelFault) AppliesTo(method string) bool {
	return f.Method == "" || f.Method == method
}
