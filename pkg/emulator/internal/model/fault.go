package model

import (
	"cmp"
	"time"
)

// A FaultKind is a way for a request to go wrong. Package emulator describes each.
type FaultKind string

// The kinds of fault.
const (
	FaultProcessing FaultKind = "processing"
	FaultRateLimit  FaultKind = "rate-limit"
	FaultError      FaultKind = "error"
	FaultLostReply  FaultKind = "lost-reply"
	FaultDelay      FaultKind = "delay"
)

// A Fault is an emulator.Fault as it is sent over HTTP and stored.
type Fault struct {
	Method     string    `json:"method,omitempty"`
	Path       string    `json:"path"`
	CustomerID string    `json:"customerId,omitempty"`
	Kind       FaultKind `json:"fault"`
	Times      int       `json:"times"`
	Skip       int       `json:"skip,omitempty"`
	Status     int       `json:"status,omitempty"`
	Code       string    `json:"code,omitempty"`
	// Delay is a duration such as "2s".
	Delay string `json:"delay,omitempty"`
}

// Wait returns the fault's delay: a second by default, and zero if it is malformed.
func (f *Fault) Wait() time.Duration {
	wait, _ := time.ParseDuration(cmp.Or(f.Delay, "1s"))
	return wait
}

// AppliesTo reports whether the fault is for requests with this HTTP method.
func (f *Fault) AppliesTo(method string) bool {
	return f.Method == "" || f.Method == method
}
