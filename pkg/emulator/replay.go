package emulator

import (
	"encoding/json"
	"net/http"
)

// A replay is the reply to a request that had an Idempotency-Key and took effect.
type replay struct {
	Key     string          `json:"key"`
	Binding string          `json:"binding"`
	Status  int             `json:"status"`
	Body    json.RawMessage `json:"body"`
}

// replayKey is empty for a request with no Idempotency-Key.
func (x *exchange) replayKey() string {
	if key := x.request.Header.Get("Idempotency-Key"); key != "" {
		return "idempotency " + x.route.pattern + " " + key
	}
	return ""
}

// replay returns the first reply again, if the request is a repeat.
func (x *exchange) replay() (answer reply, repeated bool) {
	key := x.replayKey()
	if key == "" {
		return reply{}, false
	}
	accounts, binding := x.lookUp(key), x.binding()
	for _, a := range accounts {
		if r := find(a.Replays, func(r *replay) bool { return r.Key == key && r.Binding == binding }); r != nil {
			return reply{status: r.Status, body: r.Body}, true
		}
	}
	if len(accounts) > 0 && x.december() {
		return conflict("the Idempotency-Key was used for another request"), true
	}
	return reply{}, false
}

// remember keeps a reply, for a repeat of the request to get with this status.
func (x *exchange) remember(a *account, status int, answer reply) reply {
	if key := x.replayKey(); key != "" && answer.status < http.StatusBadRequest {
		a.Replays = append(a.Replays, &replay{key, x.binding(), status, answer.body})
	}
	return answer
}
