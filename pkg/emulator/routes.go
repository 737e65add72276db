package emulator

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

type route struct {
	method, pattern string // a * in the pattern is the id
	handle          func(*exchange) reply
	traits          trait
	query           string // the parameters that it takes
}

// A trait is something that dispatch must know of a route.
type trait int

const (
	// retried marks a route whose stamp answers a challenge, by its request id.
	retried trait = 1 << iota
	// settles marks a route that can answer PROCESSING, as all the retried ones can.
	settles
	// idempotent marks a route that takes an Idempotency-Key.
	idempotent
	// exact marks a route that refuses an unknown parameter under every
	// protocol. The others do so only under December2026.
	exact
	// public marks a route that needs no API credentials.
	public
	sinceAugust
	sinceDecember
)

func routes() []route {
	const (
		paging    = "limit cursor "
		accounts  = paging + "customerId type currency"
		customers = paging + "platformCustomerId umaAddress customerType region currency isIncludingDeleted createdAfter createdBefore updatedAfter updatedBefore"
	)
	return []route{
		{"GET", "/auth/credentials", (*exchange).listCredentials, 0, "accountId"},
		{"POST", "/auth/credentials", (*exchange).addCredential, retried, ""},
		{"DELETE", "/auth/credentials/*", (*exchange).revokeCredential, retried, ""},
		{"POST", "/auth/credentials/*/challenge", (*exchange).challenge, settles, ""},
		{"POST", "/auth/credentials/*/verify", (*exchange).verify, retried, ""},
		{"PATCH", "/auth/credentials/*", (*exchange).renameCredential, sinceDecember, ""},
		{"POST", "/auth/admin-credentials", (*exchange).addAdmin, retried | sinceDecember, ""},
		{"DELETE", "/auth/admin-credentials/*", (*exchange).removeAdmin, retried | sinceDecember, "accountId"},
		{"GET", "/auth/sessions", (*exchange).listSessions, 0, "accountId"},
		{"DELETE", "/auth/sessions/*", (*exchange).revokeSession, retried, ""},
		{"POST", "/auth/sessions/*/refresh", (*exchange).refreshSession, retried, ""},
		{"GET", "/auth/delegated-keys", (*exchange).listDelegatedKeys, sinceAugust, "accountId fundingSourceId"},
		{"POST", "/auth/delegated-keys", (*exchange).createDelegatedKey, retried | sinceAugust, ""},
		{"GET", "/auth/delegated-keys/*", (*exchange).getDelegatedKey, sinceAugust, ""},
		{"DELETE", "/auth/delegated-keys/*", (*exchange).revokeDelegatedKey, sinceAugust, ""},
		{"GET", "/config", (*exchange).getConfig, exact, ""},
		{"PATCH", "/config", (*exchange).updateConfig, exact, ""},
		{"GET", "/customers", (*exchange).listCustomers, 0, customers},
		{"POST", "/customers", (*exchange).createCustomer, idempotent, ""},
		{"GET", "/customers/internal-accounts", (*exchange).listAccounts, 0, accounts},
		{"GET", "/customers/external-accounts", (*exchange).listBankAccounts, exact, paging + "customerId currency"},
		{"POST", "/customers/external-accounts", (*exchange).addBankAccount, exact, ""},
		{"GET", "/customers/*", (*exchange).getCustomer, 0, ""},
		{"PATCH", "/customers/*", (*exchange).updateCustomer, retried, ""},
		{"GET", "/internal-accounts", (*exchange).listAccounts, exact, accounts},
		{"PATCH", "/internal-accounts/*", (*exchange).setPrivacy, retried, ""},
		{"POST", "/internal-accounts/*/export", (*exchange).export, retried, ""},
		{"POST", "/sandbox/internal-accounts/*/fund", (*exchange).fund, exact, ""},
		{"POST", "/quotes", (*exchange).createQuote, idempotent, ""},
		{"GET", "/quotes/*", (*exchange).getQuote, exact, ""},
		{"POST", "/quotes/*/execute", (*exchange).executeQuote, idempotent, ""},
		{"GET", "/transactions/*", (*exchange).getTransaction, exact, ""},
		{"GET", "/_emulator/clock", (*exchange).clock, 0, ""},
		{"POST", "/_emulator/clock", (*exchange).advanceClock, 0, ""},
		{"GET", "/_emulator/health", (*exchange).health, public | exact, ""},
		{"HEAD", "/_emulator/health", (*exchange).health, public | exact, ""},
		{"POST", "/_emulator/reset", (*exchange).reset, exact, ""},
		{"GET", "/_emulator/inbox", (*exchange).listInbox, exact, "to"},
		{"GET", "/_emulator/requests", (*exchange).listRequests, exact, ""},
		{"GET", "/_emulator/faults", (*exchange).listFaults, exact, ""},
		{"POST", "/_emulator/faults", (*exchange).addFault, exact, ""},
		{"DELETE", "/_emulator/faults", (*exchange).clearFaults, exact, ""},
	}
}

func (r route) is(t trait) bool { return r.traits&t != 0 }

func (r route) isControl() bool { return strings.HasPrefix(r.pattern, "/_emulator/") }

func (r route) servedUnder(p Protocol) bool {
	return (!r.is(sinceAugust) || p != May2026) && (!r.is(sinceDecember) || p == December2026)
}

// segments splits a URL's path below the base path. It splits before it
// unescapes, since an administrator's reference may have a slash in it.
func segments(u *url.URL) []string {
	parts := strings.Split(strings.TrimPrefix(u.EscapedPath(), BasePath), "/")
	for i, part := range parts {
		parts[i], _ = url.PathUnescape(part) // EscapedPath is well formed
	}
	return parts
}

// matches reports whether a path fits a pattern, in which * is one segment.
func matches(pattern string, path []string) bool {
	n := 0
	for want := range strings.SplitSeq(pattern, "/") {
		if n == len(path) || want != path[n] && want != "*" {
			return false
		}
		n++
	}
	return n == len(path)
}

// An exchange is one request, with the state that it has to itself.
type exchange struct {
	*state
	request *http.Request
	header  http.Header // of the reply
	body    []byte
	journal *journal
	now     time.Time
	// arrived is the time that expiry is judged by. It is now, unless the request is still settling.
	arrived time.Time
	// writable is false for a GET, whose changes are not stored. A GET that meets a
	// fault must count it, so it sets wantsToWrite and is run again as writable.
	writable, wantsToWrite bool

	route route
	path  string // below the base path
	id    string
	query url.Values
	// retry is the challenge that this request answers, if any.
	retry *pending
	// subject is the account that a request with an Idempotency-Key is about, once its route has found it.
	subject *account
	// ignored names the parameters that an older protocol let pass.
	ignored []string
	// hits are the faults that hit it.
	hits []fault
	// resetTo is set by a request for a reset.
	resetTo *origin
}

// dispatch makes the checks that routes share, and then runs the request's route.
func (x *exchange) dispatch(routes []route) reply {
	unrouted := x.findRoute(routes)
	if id, secret, _ := x.request.BasicAuth(); (id != ClientID || secret != ClientSecret) && !x.route.is(public) {
		return unauthorized("invalid API credentials")
	}
	if x.route.handle == nil {
		return unrouted
	}
	if refusal, ok := x.readQuery(); !ok {
		return refusal
	}
	if refusal, ok := x.inject(); !ok {
		return refusal
	}
	x.arrived = x.firstSent()
	if x.route.is(retried) {
		if refusal, ok := x.matchRetry(); !ok {
			return refusal
		}
	}
	if x.route.is(idempotent) {
		return x.handleOnce()
	}
	return x.route.handle(x)
}

// findRoute sets the request's route. Its reply is for when there is none.
func (x *exchange) findRoute(routes []route) reply {
	path := segments(x.request.URL)
	x.path = strings.Join(path, "/")
	answer := notFound("route")
	for _, r := range routes {
		if !matches(r.pattern, path) || !r.servedUnder(x.Protocol) {
			continue
		}
		if r.method != x.request.Method {
			answer = refuse(http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED", "this route does not take that method")
			continue
		}
		if i := slices.Index(strings.Split(r.pattern, "/"), "*"); i >= 0 {
			x.id = path[i]
		}
		x.route = r
		break
	}
	return answer
}

func (x *exchange) readQuery() (refusal reply, ok bool) {
	var err error
	if x.query, err = url.ParseQuery(x.request.URL.RawQuery); err != nil {
		if refusal, ok := x.unusable("the query", "is malformed"); !ok {
			return refusal, false
		}
	}
	for _, name := range slices.Sorted(maps.Keys(x.query)) {
		refusal, ok := reply{}, true
		switch {
		case !slices.Contains(strings.Fields(x.route.query), name):
			refusal, ok = x.unusable(name, "is not a parameter of this route")
		case len(x.query[name]) > 1:
			refusal, ok = x.unusable(name, "is given more than once")
		case x.query.Get(name) == "":
			refusal, ok = x.unusable(name, "is empty")
		}
		if !ok {
			return refusal, false
		}
	}
	if method := x.route.method; method == http.MethodGet || method == http.MethodDelete {
		return x.takes("")
	}
	return reply{}, true
}

// timestamp is the time as Grid writes it, in whole seconds.
func (x *exchange) timestamp() time.Time { return x.now.UTC().Truncate(time.Second) }
