package simulation

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"
)

// These stand in a reply for the status that never came.
const (
	hangUp  = -1
	silence = -2
)

// A fault is one way for a request to go wrong.
type fault struct {
	name string
	// weight is how often it comes, against the others that fit.
	weight int
	fits   func(*network, *request) bool
	apply  func(*network, *request) reply
}

func faults() []fault {
	return []fault{
		{name: "dropped", weight: 3, fits: isAny, apply: drop},
		{name: "delivered late", weight: 5, fits: isWrite, apply: deliverAfterError},
		{name: "an error after the effect", weight: 5, fits: isWrite, apply: failAfterEffect},
		{name: "delivered twice, and the first copy answered", weight: 1, fits: isWrite, apply: answerFirstCopy},
		{name: "delivered twice, and the second copy answered", weight: 2, fits: isWrite, apply: answerSecondCopy},
		{name: "a 2xx with no effect", weight: 3, fits: isLastRequest, apply: pretend},
		{name: "a stale read", weight: 9, fits: isStaleable, apply: readStale},
		{name: "a proxy's page", weight: 3, fits: isAny, apply: answerAsProxy},
		rateLimit(),
		{name: "409 OPERATION_IN_PROGRESS", weight: 1, fits: isSigned, apply: reportBusy},
		{name: "PROCESSING for a while", weight: 1, fits: canProcess, apply: processBriefly},
		{name: "PROCESSING after the effect", weight: 2, fits: canProcess, apply: processAfterEffect},
		{name: "PROCESSING until the client gives up", weight: 1, fits: canProcess, apply: processTooLong},
	}
}

func rateLimit() fault { return fault{name: "429", weight: 3, fits: isAny, apply: limitRate} }

func isAny(*network, *request) bool { return true }

func isWrite(_ *network, r *request) bool { return r.method != http.MethodGet }

func isSigned(_ *network, r *request) bool { return r.stamp() != "" }

func isLastRequest(_ *network, r *request) bool { return mayAct(r) }

func canProcess(_ *network, r *request) bool {
	return r.stamp() != "" || r.is("POST /auth/credentials/*/*")
}

func isStaleable(n *network, r *request) bool { return len(n.staleStates(r, longestLag)) > 0 }

// mayAct reports a request that answers a challenge, or whose route has none.
func mayAct(r *request) bool {
	switch r.action() {
	case "login", "credentials rename", "delegated-keys revoke", "accounts create", "lockdown freeze":
		return true
	default:
		return r.stamp() != "" || r.id() != ""
	}
}

func drop(n *network, r *request) reply { return n.failure(r) }

func deliverAfterError(n *network, r *request) reply {
	n.delay(r, 0)
	return n.failure(r)
}

func failAfterEffect(n *network, r *request) reply {
	n.w.truth.deliver(r)
	return n.failure(r)
}

// failure returns one of the answers that say nothing of what became of a request.
func (n *network) failure(r *request) reply {
	if r.header.Get("Idempotency-Key") != "" && n.w.chance(0.5) { // net/http will send it again
		return reply{status: hangUp}
	}
	switch n.w.random.IntN(10) {
	case 0:
		return reply{status: silence}
	case 1, 2:
		return gridError(http.StatusInternalServerError, "INTERNAL_ERROR")
	case 3:
		return reply{status: http.StatusBadGateway, body: []byte("<html>Bad Gateway</html>")}
	case 4:
		return reply{status: http.StatusGatewayTimeout, body: []byte("<html>Gateway Timeout</html>")}
	case 5:
		cutShort := jsonReply(http.StatusOK, `{"id": "`)
		cutShort.header.Set("Content-Length", "200")
		return cutShort
	case 6:
		n.refuseConnections(r.by)
	}
	return reply{status: hangUp}
}

// answerAsProxy gives an answer that is not Grid's, and could pass for "there is none".
func answerAsProxy(n *network, _ *request) reply {
	return oneOf(n.w,
		reply{status: http.StatusNotFound, body: []byte("<html>Not Found</html>")},
		reply{status: http.StatusOK, body: []byte("<html>Sign in</html>")},
		jsonReply(http.StatusNotFound, `{"message": "no route matched"}`),
		jsonReply(http.StatusOK, "{}"),
	)
}

func answerFirstCopy(n *network, r *request) reply {
	n.delay(r, 0)
	return n.w.truth.deliver(r)
}

func answerSecondCopy(n *network, r *request) reply {
	first := n.w.truth.deliver(r)
	second := n.w.truth.deliver(r)
	if first.effect != nil {
		first.effect.copyRefused = second.status/100 == 4
	}
	return second
}

// pretend answers with success, and does nothing. It makes up no object: where
// the reply has one, it is the object as it stands.
func pretend(n *network, r *request) reply {
	truth := n.w.truth
	switch r.action() {
	case "credentials rename":
		return listedObject(n.w, truth.pageOf(fact{kind: credential}), r.target())
	case "wallet privacy":
		return listedObject(n.w, truth.pageOf(fact{kind: privacy}), r.target())
	case "contact set":
		return jsonReply(http.StatusOK, string(truth.call(http.MethodGet, r.path, "")))
	case "quote execute":
		return jsonReply(http.StatusOK, string(truth.call(http.MethodGet, "/quotes/"+r.target(), "")))
	}
	if r.method == http.MethodDelete {
		return reply{status: http.StatusNoContent}
	}
	return jsonReply(http.StatusOK, "{}")
}

func listedObject(w *world, page, id string) reply {
	for _, item := range decodeList[json.RawMessage](w, w.truth.now().pages[page]) {
		if decode[object](w, item).ID == id {
			return jsonReply(http.StatusOK, string(item))
		}
	}
	return jsonReply(http.StatusOK, "{}")
}

func limitRate(n *network, _ *request) reply {
	limited := gridError(http.StatusTooManyRequests, "RATE_LIMITED")
	limited.header.Set("Retry-After", oneOf(n.w, "1", "5", "45", "200"))
	return limited
}

func reportBusy(*network, *request) reply {
	return gridError(http.StatusConflict, "OPERATION_IN_PROGRESS")
}

func processBriefly(n *network, r *request) reply {
	n.processing[fingerprint(r)] = n.w.random.IntN(4)
	return processingReply()
}

// processAfterEffect leaves the client to repeat a request that has been carried out.
func processAfterEffect(n *network, r *request) reply {
	n.w.truth.deliver(r)
	return processBriefly(n, r)
}

func processTooLong(n *network, r *request) reply {
	n.processing[fingerprint(r)] = 200
	n.delay(r, time.Minute)
	return processingReply()
}

// fingerprint is the same for a request and its repeats by the same run.
func fingerprint(r *request) string {
	return fmt.Sprint(r.by.number, r.method, r.path, r.id(), string(r.body))
}

func processingReply() reply { return jsonReply(http.StatusOK, `{"status": "PROCESSING"}`) }

func gridError(status int, code string) reply {
	return jsonReply(status, fmt.Sprintf(`{"status": %d, "code": %q, "message": "a fault"}`, status, code))
}

func jsonReply(status int, body string) reply {
	return reply{status: status, header: http.Header{"Content-Type": {"application/json"}}, body: []byte(body)}
}

// describe puts a reply in a few words, for the story.
func describe(r reply) string {
	switch {
	case r.status == hangUp:
		return "the connection drops"
	case r.status == silence:
		return "no answer comes"
	case r.status == http.StatusTooManyRequests:
		return "429 for " + r.header.Get("Retry-After") + "s"
	case r.status/100 == 4 || len(r.body) < 30:
		return fmt.Sprintf("%d %s", r.status, bytes.TrimSpace(r.body))
	default:
		return strconv.Itoa(r.status)
	}
}
