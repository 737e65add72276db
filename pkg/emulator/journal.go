package emulator

import (
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"
)

// journalSize is how many requests an emulator remembers.
const journalSize = 1000

// A Request is a request that the emulator answered. It has nothing of the
// headers or the bodies, and so no secret.
type Request struct {
	Time   time.Time `json:"time"`
	Method string    `json:"method"`
	// Path is below [BasePath], and escaped.
	Path string `json:"path"`
	// Query has the values of only those parameters that the route takes.
	Query  string `json:"query,omitempty"`
	Status int    `json:"status"`
	// Code and Reason are those of a refusal.
	Code   string `json:"code,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Faults are those that hit it.
	Faults []FaultKind `json:"faults,omitempty"`
	// Ignored names the parameters that had no effect, which [December2026] would have refused.
	Ignored []string `json:"ignored,omitempty"`
}

// A journal has the latest requests. It is never stored, since reading an emulator must write nothing.
type journal struct {
	mu       sync.Mutex
	requests []Request
}

func (j *journal) add(r Request) {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.requests = append(j.requests[max(0, len(j.requests)+1-journalSize):], r)
}

func (j *journal) clear() {
	j.mu.Lock()
	defer j.mu.Unlock()
	j.requests = nil
}

func (j *journal) latest() []Request {
	j.mu.Lock()
	defer j.mu.Unlock()
	requests := slices.Clone(j.requests)
	slices.Reverse(requests)
	return requests
}

// Requests returns the last 1,000 requests to Grid's routes that this Emulator
// answered, newest first. Over HTTP, GET /_emulator/requests.
func (e *Emulator) Requests() []Request { return e.journal.latest() }

func (x *exchange) listRequests() reply { return respondList(x.journal.latest()) }

func (x *exchange) record(answer reply) Request {
	query := url.Values{}
	for name := range x.query {
		if query[name] = x.query[name]; !slices.Contains(strings.Fields(x.route.query), name) {
			query.Set(name, "REDACTED")
		}
	}
	r := Request{
		Time: x.timestamp(), Method: x.request.Method, Path: strings.TrimPrefix(x.request.URL.EscapedPath(), BasePath), Query: query.Encode(),
		Status: answer.status, Code: answer.code, Reason: answer.message, Ignored: x.ignored,
	}
	for _, f := range x.hits {
		r.Faults = append(r.Faults, f.Kind)
	}
	return r
}
