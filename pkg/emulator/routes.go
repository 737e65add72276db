package emulator

import (
	"encoding/json"
	"net/http"
	"path"
	"slices"
	"strings"
	"time"
)

type route struct {
	method, pattern string // a * in the pattern is the id
	handle          func(*exchange) reply
	// retried marks a route whose stamp answers a challenge, by its request id.
	retried bool
}

func routes() []route {
	return []route{
		{"GET", "/auth/credentials", (*exchange).listCredentials, false},
		{"POST", "/auth/credentials", (*exchange).addCredential, true},
		{"DELETE", "/auth/credentials/*", (*exchange).revokeCredential, true},
		{"POST", "/auth/credentials/*/challenge", (*exchange).challenge, false},
		{"POST", "/auth/credentials/*/verify", (*exchange).verify, true},
		{"GET", "/auth/sessions", (*exchange).listSessions, false},
		{"DELETE", "/auth/sessions/*", (*exchange).revokeSession, true},
		{"POST", "/auth/sessions/*/refresh", (*exchange).refreshSession, true},
		{"GET", "/auth/delegated-keys", (*exchange).listDelegatedKeys, false},
		{"POST", "/auth/delegated-keys", (*exchange).createDelegatedKey, true},
		{"GET", "/auth/delegated-keys/*", (*exchange).getDelegatedKey, false},
		{"DELETE", "/auth/delegated-keys/*", (*exchange).revokeDelegatedKey, false},
		{"GET", "/customers", (*exchange).listCustomers, false},
		{"POST", "/customers", (*exchange).createCustomer, false},
		{"GET", "/customers/internal-accounts", (*exchange).listAccounts, false},
		{"GET", "/customers/*", (*exchange).getCustomer, false},
		{"PATCH", "/customers/*", (*exchange).updateCustomer, true},
		{"PATCH", "/internal-accounts/*", (*exchange).setPrivacy, true},
		{"POST", "/internal-accounts/*/export", (*exchange).export, true},
		{"POST", "/quotes", (*exchange).createQuote, false},
		{"POST", "/quotes/*/execute", (*exchange).executeQuote, false},
		{"GET", "/_emulator/clock", (*exchange).clock, false},
		{"POST", "/_emulator/clock", (*exchange).advanceClock, false},
	}
}

// An exchange is one request, with the state that it has to itself.
type exchange struct {
	*state
	request *http.Request
	header  http.Header // of the reply
	body    []byte
	now     time.Time

	path string // below the base path
	id   string
	// retry is the challenge that this request answers, if any.
	retry *pending
}

func (x *exchange) dispatch(routes []route) reply {
	if id, secret, ok := x.request.BasicAuth(); !ok || id != ClientID || secret != ClientSecret {
		return unauthorized("invalid API credentials")
	}
	x.path = strings.TrimPrefix(x.request.URL.Path, BasePath)
	answer := notFound("route")
	if x.Protocol == May2026 && strings.HasPrefix(x.path, "/auth/delegated-keys") {
		return answer
	}
	for _, r := range routes {
		if match, _ := path.Match(r.pattern, x.path); !match {
			continue
		}
		if r.method != x.request.Method {
			answer = refuse(http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED", "this route does not take that method")
			continue
		}
		if i := slices.Index(strings.Split(r.pattern, "/"), "*"); i >= 0 {
			x.id = strings.Split(x.path, "/")[i]
		}
		if r.retried {
			if refusal, ok := x.matchRetry(); !ok {
				return refusal
			}
		}
		return r.handle(x)
	}
	return answer
}

// timestamp is the time as Grid writes it, in whole seconds.
func (x *exchange) timestamp() time.Time { return x.now.UTC().Truncate(time.Second) }

// parse decodes the request's JSON body.
func parse[T any](x *exchange) (body T, refusal reply, ok bool) {
	if mediaType, _, _ := strings.Cut(x.request.Header.Get("Content-Type"), ";"); mediaType != "application/json" {
		return body, invalid("the body must be JSON, with Content-Type: application/json"), false
	}
	if json.Unmarshal(x.body, &body) != nil {
		return body, invalid("the body is not the JSON that this route takes"), false
	}
	return body, reply{}, true
}

func (x *exchange) clock() reply {
	return respond(http.StatusOK, struct {
		Now time.Time `json:"now"`
	}{x.timestamp()})
}

func (x *exchange) advanceClock() reply {
	body, refusal, ok := parse[struct {
		Advance string `json:"advance"`
	}](x)
	if !ok {
		return refusal
	}
	d, err := time.ParseDuration(body.Advance)
	if err != nil {
		return invalid(`advance must be a duration such as "16m"`)
	}
	x.ClockOffset += d
	x.now = x.now.Add(d)
	return x.clock()
}
