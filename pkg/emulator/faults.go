package emulator

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"
)

// A FaultKind is a way for a request to go wrong.
type FaultKind string

// The kinds of fault.
const (
	// FaultProcessing answers 200 {"status": "PROCESSING"} to a request that would
	// have taken effect: not to a first leg, nor to one that is refused. The same
	// request, sent again, settles. Nothing that it relies on expires meanwhile,
	// except, as on Grid, an export's challenge.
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

// A fault is a Fault as it is sent and stored.
type fault struct {
	Fault
	Wait string `json:"delay,omitempty"`
}

func (f *fault) wait() time.Duration {
	d, _ := time.ParseDuration(cmp.Or(f.Wait, "1s")) // a malformed one gives zero, which check refuses
	return d
}

// AddFault sets a fault. Over HTTP, POST it to /_emulator/faults.
func (e *Emulator) AddFault(ctx context.Context, f Fault) error {
	added := &fault{Fault: f}
	if f.Delay != 0 {
		added.Wait = f.Delay.String()
	}
	var bad fieldErrors
	err := e.with(ctx, true, func(s *state) { bad = s.setFault(added) })
	if err == nil && bad != nil {
		err = errors.New(bad.refusal().message)
	}
	return err
}

func (s *state) setFault(f *fault) (bad fieldErrors) {
	if bad = f.check(s.Protocol); bad == nil {
		s.Faults = append(s.Faults, f)
	}
	return bad
}

// ClearFaults removes the faults that are left. Over HTTP, DELETE /_emulator/faults.
func (e *Emulator) ClearFaults(ctx context.Context) error {
	return e.with(ctx, true, func(s *state) { s.Faults = nil })
}

// check fills in a fault's defaults, and refuses one that could never hit.
func (f *fault) check(p Protocol) (bad fieldErrors) {
	f.Method, f.Path, f.Times = strings.ToUpper(strings.TrimPrefix(f.Method, "*")), strings.TrimPrefix(f.Path, BasePath), cmp.Or(f.Times, 1)
	reached := slices.DeleteFunc(routes(), func(r route) bool {
		overlaps := slices.EqualFunc(strings.Split(r.pattern, "/"), strings.Split(f.Path, "/"), func(a, b string) bool { return a == b || a == "*" || b == "*" })
		return !overlaps || !r.servedUnder(p) || r.isControl() || cmp.Or(f.Method, r.method) != r.method
	})
	waits := f.Kind == FaultDelay || f.Kind == FaultRateLimit
	bad.unless(waits || f.Kind == FaultProcessing || f.Kind == FaultError || f.Kind == FaultLostReply,
		"fault", "must be processing, rate-limit, error, lost-reply or delay")
	bad.unless(len(reached) > 0, "path", "with this method is not one of Grid's routes here, such as /auth/credentials/*/verify")
	bad.unless(len(reached) == 0 || f.Kind != FaultProcessing || slices.ContainsFunc(reached, func(r route) bool { return r.is(retried | settles) }),
		"path", "never answers PROCESSING: only a challenge, a verify and a signed retry do")
	bad.unless(f.Times > 0, "times", "must be at least 1")
	bad.unless(f.Skip >= 0, "skip", "cannot be negative")
	bad.unless(f.Status == 0 || f.Kind == FaultError && f.Status >= 400 && f.Status <= 599, "status", "must be 400 to 599, and is only for an error")
	bad.unless(f.Code == "" || f.Kind == FaultError, "code", "is only for an error")
	bad.unless(f.Wait == "" || waits && f.wait() > 0, "delay", `must be a duration such as "2s", and is only for a delay or a rate-limit`)
	return bad
}

func (x *exchange) listFaults() reply { return respondList(x.Faults) }

func (x *exchange) addFault() reply {
	f, refusal, ok := parse[fault](x)
	if !ok {
		return refusal
	}
	if fields, _, _ := decode[object](x); string(fields["times"]) == "0" { // which might mean never, or always
		return badField("times", "must be at least 1")
	}
	if bad := x.setFault(&f); bad != nil {
		return bad.refusal()
	}
	return x.listFaults()
}

func (x *exchange) clearFaults() reply {
	x.Faults = nil
	return noContent()
}

// nextFault returns the first fault that matches the request. It looks only at
// the processing faults if processing is set, and otherwise only at the rest.
func (x *exchange) nextFault(processing bool) *fault {
	return find(x.Faults, func(f *fault) bool {
		return (f.Kind == FaultProcessing) == processing && cmp.Or(f.Method, x.route.method) == x.route.method &&
			!x.route.isControl() && matches(f.Path, segments(x.request.URL))
	})
}

// spend counts the request against a fault, and reports whether it is hit.
func (x *exchange) spend(f *fault) bool {
	switch {
	case f == nil:
		return false
	case !x.writable:
		x.wantsToWrite = true
		return false
	case f.Skip > 0:
		f.Skip--
		return false
	}
	if f.Times--; f.Times <= 0 {
		x.Faults = slices.DeleteFunc(x.Faults, func(other *fault) bool { return other == f })
	}
	x.hits = append(x.hits, *f)
	return true
}

// inject applies a fault that does not depend on what the route would do.
func (x *exchange) inject() (refusal reply, ok bool) {
	const message = "a fault that was set in the emulator"
	switch f := x.nextFault(false); {
	case !x.spend(f):
	case f.Kind == FaultRateLimit:
		return x.rateLimited(f.wait(), message), false
	case f.Kind == FaultError:
		return refuse(cmp.Or(f.Status, http.StatusInternalServerError), cmp.Or(f.Code, "INTERNAL_ERROR"), message), false
	}
	return reply{}, true
}

// fingerprint is the same for a request and its repeats.
func (x *exchange) fingerprint() string {
	return x.binding() + " " + x.request.Header.Get("Request-Id")
}

// firstSent returns the time now or, if the request repeats one that was told
// PROCESSING, when that one came.
func (x *exchange) firstSent() time.Time {
	if len(x.Settling) == 0 {
		return x.now
	}
	maps.DeleteFunc(x.Settling, func(_ string, at time.Time) bool { return x.now.Sub(at) > keptFor })
	return cmp.Or(x.Settling[x.fingerprint()], x.now)
}

// settle is called by a route that has made all of its checks and changed
// nothing. It reports whether the request may take effect now.
func (x *exchange) settle() (processing reply, ok bool) {
	if !x.spend(x.nextFault(true)) {
		delete(x.Settling, x.fingerprint())
		return reply{}, true
	}
	if x.Settling == nil {
		x.Settling = map[string]time.Time{}
	}
	x.Settling[x.fingerprint()] = x.arrived
	return respond(http.StatusOK, struct {
		Status  string `json:"status"`
		Message string `json:"message"`
	}{"PROCESSING", "Send the same request again until it settles."}), false
}
