package emulator

import (
	"cmp"
	"context"
	"time"

	"gridauth/pkg/emulator/internal/routes"
	"gridauth/pkg/emulator/internal/store"
)

// Health reports whether the emulator can read its state, and so is ready. Over
// HTTP, GET /_emulator/health, which needs no credentials.
func (e *Emulator) Health(ctx context.Context) error {
	return e.store.View(ctx, func(*store.State) {})
}

// Reset returns the emulator to how its [Config] starts it, seed included.
//
// Over HTTP, POST /_emulator/reset. If another Config created the StateFile,
// the route restores that Config's settings and seed, and this method its own.
func (e *Emulator) Reset(ctx context.Context) error {
	return e.server.Reset(ctx, e.store.Options().Origin)
}

// Advance moves the emulator's clock, which its Date headers show, up to 100 years
// from the real time. Over HTTP, POST {"advance": "16m"} to /_emulator/clock.
func (e *Emulator) Advance(ctx context.Context, d time.Duration) error {
	return e.server.Advance(ctx, d)
}

// AddCurrency adds a currency to the platform, under [December2026]. Every wallet
// gets an account in it, which is PENDING until the customer provisions it. Over
// HTTP, POST {"code": "OUSD"} to /_emulator/currencies.
func (e *Emulator) AddCurrency(ctx context.Context, code string) error {
	var refusal error
	err := e.store.Update(ctx, func(state *store.State) { refusal = routes.AddCurrency(state, code) })
	return cmp.Or(err, refusal)
}

// A Message is a one-time code that Grid would have sent by email or SMS.
type Message struct {
	To     string    `json:"to"`
	Code   string    `json:"code"`
	SentAt time.Time `json:"sentAt"`
}

// Inbox returns the latest codes that were sent to an email address or a phone
// number, newest first, or to anyone if to is empty. Over HTTP, GET
// /_emulator/inbox?to=ADDRESS.
func (e *Emulator) Inbox(ctx context.Context, to string) (messages []Message, err error) {
	var found []routes.InboxEntry
	err = e.store.View(ctx, func(state *store.State) { found = routes.Inbox(state, to) })
	for _, entry := range found {
		messages = append(messages, Message(entry))
	}
	return messages, err
}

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
	// Mistake names what was wrong with a refused stamp or nonce, such as "RESERIALIZED".
	// Explanation says what was done, and how to mend it. The reply has neither.
	Mistake     string `json:"mistake,omitempty"`
	Explanation string `json:"explanation,omitempty"`
}

// Requests returns the last 1,000 requests to Grid's routes that this Emulator
// answered, newest first. Over HTTP, GET /_emulator/requests.
func (e *Emulator) Requests() []Request {
	var requests []Request
	for _, entry := range e.server.Requests() {
		requests = append(requests, requestOf(entry))
	}
	return requests
}

func requestOf(entry routes.LogEntry) Request {
	request := Request{
		Time:        entry.Time,
		Method:      entry.Method,
		Path:        entry.Path,
		Query:       entry.Query,
		Status:      entry.Status,
		Code:        entry.Code,
		Reason:      entry.Reason,
		Ignored:     entry.Ignored,
		Mistake:     string(entry.Mistake),
		Explanation: entry.Explanation,
	}
	for _, kind := range entry.Faults {
		request.Faults = append(request.Faults, FaultKind(kind))
	}
	return request
}
