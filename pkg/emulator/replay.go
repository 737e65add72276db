package emulator

import (
	"encoding/json"
	"net/http"
	"slices"
)

// maxPlatformReplays bounds the replays that belong to no account, since every request reads them all.
const maxPlatformReplays = 100

// A replay is the stored reply to a request that had an Idempotency-Key.
type replay struct {
	Key     string          `json:"key"`
	Binding string          `json:"binding"`
	Status  int             `json:"status"`
	Body    json.RawMessage `json:"body"`
	// Code and Reason are those of a refusal, for the request log.
	Code   string `json:"code,omitempty"`
	Reason string `json:"reason,omitempty"`
}

// handleOnce runs a route that takes an Idempotency-Key. As on Grid, the first
// 2xx or 4xx reply is stored under the key, and every repeat gets that reply.
func (x *exchange) handleOnce() reply {
	key := x.replayKey()
	if key == "" {
		return x.route.handle(x)
	}
	if x.route.pattern == "/customers" && !x.december() {
		answer := x.route.handle(x)
		if !answer.refused() {
			x.ignore("Idempotency-Key")
		}
		return answer
	}

	stored := x.replaysOf(key)
	binding := x.binding()
	for _, r := range stored {
		if r.Binding == binding {
			return reply{status: r.Status, body: r.Body, code: r.Code, message: r.Reason}
		}
	}
	if len(stored) > 0 && x.december() {
		return conflict("the Idempotency-Key was used for another request")
	}

	answer := x.route.handle(x)
	if answer.status < http.StatusInternalServerError {
		x.remember(key, answer)
	}
	return answer
}

// replayKey is empty for a request with no Idempotency-Key.
func (x *exchange) replayKey() string {
	if key := x.request.Header.Get("Idempotency-Key"); key != "" {
		return "idempotency " + x.route.pattern + " " + key
	}
	return ""
}

// replaysOf returns the replies that are stored under a key.
func (x *exchange) replaysOf(key string) []*replay {
	all := slices.Clone(x.Replays)
	for _, a := range x.lookUp(key) {
		all = append(all, a.Replays...)
	}
	var found []*replay
	for _, r := range all {
		if r.Key == key {
			found = append(found, r)
		}
	}
	return found
}

// remember stores a reply with the account that the request is about, or with the platform if there is none.
func (x *exchange) remember(key string, answer reply) {
	r := &replay{
		Key:     key,
		Binding: x.binding(),
		Status:  answer.status,
		Body:    answer.encode(x.settings),
		Code:    answer.code,
		Reason:  answer.message,
	}
	if x.route.pattern == "/customers" && r.Status == http.StatusCreated {
		r.Status = http.StatusOK // Grid describes a repeat as returning the existing customer.
	}
	if x.subject != nil {
		x.subject.Replays = append(x.subject.Replays, r)
		return
	}
	x.Replays = append(x.Replays, r)
	if len(x.Replays) > maxPlatformReplays {
		x.Replays = x.Replays[1:]
	}
}
