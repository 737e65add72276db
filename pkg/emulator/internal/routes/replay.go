package routes

import (
	"net/http"

	"gridauth/pkg/emulator/internal/model"
)

// maxPlatformReplays bounds the replays that belong to no account, since every request reads them all.
const maxPlatformReplays = 100

// handleOnce calls the handler of a route that takes an Idempotency-Key. As on Grid,
// the first 2xx or 4xx reply is stored under the key, and every repeat gets that reply.
func (x *exchange) handleOnce() *reply {
	sent := x.headerValue("Idempotency-Key")
	if sent == "" {
		return x.route.handle(x)
	}
	if x.Protocol < x.route.idempotentSince {
		answer := x.route.handle(x)
		if !answer.isRefusal() {
			x.ignore("Idempotency-Key")
		}
		return answer
	}

	key := "idempotency " + x.route.Pattern + " " + sent
	stored := x.replaysOf(key)
	binding := x.binding()
	for _, replay := range stored {
		if replay.Binding == binding {
			return &reply{status: replay.Status, body: replay.Body, code: replay.Code, message: replay.Reason}
		}
	}
	if len(stored) > 0 && x.December() {
		return conflict("the Idempotency-Key was used for another request")
	}

	answer := x.route.handle(x)
	if answer.status < http.StatusInternalServerError {
		x.storeReplay(key, answer)
	}
	return answer
}

// replaysOf returns the replies that are stored under a key.
func (x *exchange) replaysOf(key string) []model.Replay {
	found := x.Ledger().Replays(key)
	for _, replay := range x.Replays {
		if replay.Key == key {
			found = append(found, *replay)
		}
	}
	return found
}

// storeReplay stores a reply in the ledger, or with the platform if the request is about no account.
func (x *exchange) storeReplay(key string, answer *reply) {
	replay := &model.Replay{
		Key:     key,
		Binding: x.binding(),
		Status:  answer.status,
		Body:    answer.encode(x.Settings),
		Code:    answer.code,
		Reason:  answer.message,
	}
	if x.route.Pattern == "/customers" && replay.Status == http.StatusCreated {
		replay.Status = http.StatusOK // A repeat returns the customer, and creates none.
	}
	if x.subject != nil {
		x.Ledger().AddReplay(*replay)
		return
	}
	x.Replays = keepLast(append(x.Replays, replay), maxPlatformReplays)
}
