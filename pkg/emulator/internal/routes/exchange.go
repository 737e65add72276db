package routes

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
	"gridauth/pkg/emulator/internal/webhook"
)

// The only API credentials that pass. Package emulator exports them as ClientID and ClientSecret.
const (
	clientID     = "emulator"
	clientSecret = "not-a-real-secret" //nolint:gosec // Published, and guards nothing.
)

// An exchange is one request, with the state that it has to itself.
type exchange struct {
	*store.State
	request *http.Request
	body    []byte
	// header is that of the reply.
	header   http.Header
	log      *requestLog
	webhooks *webhook.Sender
	// writable is false if changes to the state will not be saved.
	writable bool
	// now is the time on the emulator's clock.
	now time.Time

	// dispatch sets these before it calls the handler.

	route Route
	// path is below the base path, and id is the segment of it that the route's * stands for.
	path  string
	id    string
	query url.Values
	// arrived is the time that expiry is judged by. It is now, unless the request
	// repeats one that was answered with PROCESSING. Then it is when that one came.
	arrived time.Time
	// answering is the challenge that this request answers, if any.
	answering *model.Challenge

	// These are results besides the reply.

	// subject is the account that a request with an Idempotency-Key is about.
	subject *model.Account
	// ignored names the parameters that had no effect.
	ignored []string
	// faultsHit are the faults that hit the request.
	faultsHit []model.Fault
	// needsWrite asks for the request to be run again as writable.
	needsWrite bool
	// events are the webhooks to send.
	events []webhook.Event
	// finish, if set, gives the real reply, once the request has let go of the state.
	finish func() *reply
	// resetTo asks for a reset, once the request has let go of the state.
	resetTo *model.Origin
}

// dispatch makes the checks that routes share, and then calls the request's handler.
func (x *exchange) dispatch(table []Route) *reply {
	noRoute := x.findRoute(table)
	if !x.route.public && !x.hasAPICredentials() {
		return unauthorized("invalid API credentials")
	}
	if noRoute != nil {
		return noRoute
	}
	checks := []func() *reply{x.checkTarget, x.checkSite, x.checkHeaders, x.decompressBody, x.checkBodyLimits, x.readQuery}
	for _, check := range checks {
		if refusal := check(); refusal != nil {
			return refusal
		}
	}
	if x.route.Method == http.MethodGet || x.route.Method == http.MethodDelete {
		if refusal := x.allowFields(); refusal != nil {
			return refusal
		}
	}
	if refusal := x.applyFault(); refusal != nil {
		return refusal
	}
	x.arrived = x.firstArrival()
	if x.route.signed {
		if refusal := x.findChallenge(); refusal != nil {
			return refusal
		}
	}
	if x.route.idempotentSince != "" {
		return x.handleOnce()
	}
	return x.route.handle(x)
}

// findRoute sets the request's route, or returns a 404 or a 405.
func (x *exchange) findRoute(table []Route) *reply {
	segments := pathSegments(x.request.URL)
	x.path = strings.Join(segments, "/")
	var allowed []string
	// missingFrom ends the refusal if a later protocol has the route.
	missingFrom := ""
	for _, route := range table {
		if !pathMatches(route.Pattern, segments) {
			continue
		}
		if !route.servedUnder(x.Protocol) {
			if route.Method == x.request.Method {
				missingFrom = " in protocol " + string(x.Protocol)
			}
			continue
		}
		if route.Method != x.request.Method {
			allowed = append(allowed, route.Method)
			continue
		}
		x.route = route
		if i := slices.Index(strings.Split(route.Pattern, "/"), "*"); i >= 0 {
			x.id = segments[i]
		}
		return nil
	}
	if len(allowed) > 0 {
		slices.Sort(allowed)
		x.header.Set("Allow", strings.Join(slices.Compact(allowed), ", "))
		return refuse(http.StatusMethodNotAllowed, "METHOD_NOT_ALLOWED", "this route does not take that method"+missingFrom)
	}
	refusal := notFound("route")
	refusal.message += missingFrom
	return refusal
}

func (x *exchange) readQuery() *reply {
	query, err := url.ParseQuery(x.request.URL.RawQuery)
	x.query = query // After an error, it has the parameters that could be read.
	if err != nil {
		if refusal := x.refuseOrIgnore("the query", "is malformed"); refusal != nil {
			return refusal
		}
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		var refusal *reply
		switch {
		case !slices.Contains(x.route.query, name):
			refusal = x.refuseOrIgnore(name, "is not a parameter of this route")
		case len(query[name]) > 1:
			refusal = x.refuseOrIgnore(name, "is given more than once")
		case query.Get(name) == "":
			refusal = x.refuseOrIgnore(name, "is empty")
		}
		if refusal != nil {
			return refusal
		}
	}
	return nil
}

// accountInQuery returns the account that the query names. As on Grid, an unknown one is empty, not a 404.
func (x *exchange) accountInQuery() (*model.Account, *reply) {
	const uuidLength = 36 // uuid.Validate takes other spellings too.
	id := x.query.Get("accountId")
	bare, prefixed := strings.CutPrefix(id, "InternalAccount:")
	if !prefixed || len(bare) != uuidLength || uuid.Validate(bare) != nil {
		return nil, badField("accountId", "must be InternalAccount:<uuid>")
	}
	return x.AccountWith(id), nil
}

// timestamp is the time as Grid writes it, in whole seconds.
func (x *exchange) timestamp() time.Time {
	return x.now.UTC().Truncate(time.Second)
}

func newID(kind string) string {
	return kind + ":" + uuid.NewString()
}
