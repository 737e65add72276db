// Package routes answers the emulator's HTTP requests.
//
// A [Server] gives each request an exchange, which holds the request and the
// state that it has to itself. The exchange finds its route in table.go, makes
// the checks that all routes share, and calls the route's handler. The handlers
// are in one file for each subject.
//
// A handler returns a *reply. So does each check that can end a request early,
// with a refusal, a challenge or PROCESSING; nil means that the handler may go
// on. Nothing is rolled back, so a handler makes its checks before it changes an account.
//
// Most changes take two requests. The first gets a 202 with a challenge: a
// payload to sign and a request id. The second, the signed retry, repeats the
// first with a stamp over that payload. One handler serves both, by calling
// requireStamp between its checks and its change.
package routes

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
	"gridauth/pkg/emulator/internal/webhook"
)

// A Server serves Grid's routes and the emulator's controls. It is safe for concurrent use.
type Server struct {
	store     *store.Store
	routes    []Route
	log       requestLog
	onRequest func(LogEntry)
	webhooks  *webhook.Sender
	// alarm rings when a payment is next due to change.
	alarm *time.Timer
}

// NewServer returns a Server that calls onRequest for each request but the page's, before its reply is sent.
func NewServer(s *store.Store, webhooks *webhook.Sender, onRequest func(LogEntry)) *Server {
	return &Server{store: s, routes: Table(), onRequest: onRequest, webhooks: webhooks}
}

// Serve answers a request, and sets the reply's headers in header. It returns an
// error only if a fault means that no reply is to be sent.
func (s *Server) Serve(r *http.Request, header http.Header) (status int, body []byte, err error) {
	x, answer := s.run(r, header)
	entry := x.logEntry(answer)
	if !x.route.isControl() {
		s.log.add(entry)
	}
	if !x.route.forPage {
		s.onRequest(entry)
	}

	if err := x.loseOrDelayReply(); err != nil {
		return 0, nil, err
	}
	settings := s.store.Options().Origin.Settings
	if x.State != nil {
		settings = x.Settings
	}
	body = answer.encode(settings)
	header.Set("Date", x.now.UTC().Format(http.TimeFormat))
	if body != nil {
		header.Set("Content-Type", cmp.Or(answer.contentType, "application/json"))
	}
	if answer.status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", `Basic realm="Grid emulator", charset="UTF-8"`)
	}
	return answer.status, body, nil
}

// run runs a request against the store. The exchange has no state if the store could not be read.
func (s *Server) run(r *http.Request, header http.Header) (*exchange, *reply) {
	ctx := r.Context()
	body, bodyErr := readRequestBody(r)
	writable := r.Method != http.MethodGet && r.Method != http.MethodHead
	newExchange := func() *exchange {
		return &exchange{
			request: r, header: header, body: body, log: &s.log, webhooks: s.webhooks, writable: writable, now: time.Now(),
		}
	}

	x := newExchange()
	var answer *reply
	// This may run more than once, so it begins a new exchange each time.
	handle := func(state *store.State) {
		x = newExchange()
		x.State = state
		x.now = x.now.Add(state.ClockOffset)
		if bodyErr != nil {
			answer = invalid("the body is cut short, or over 64 KiB")
			return
		}
		x.catchUp()
		answer = x.dispatch(s.routes)
		s.wakeWhenDue(x)
	}

	if !writable {
		if err := s.store.View(ctx, handle); err != nil {
			return x, internalError(err)
		}
		// A GET changes nothing, unless a payment is due, or it meets a fault, which must count it.
		writable = x.needsWrite && !s.store.Options().ReadOnly
	}
	if writable {
		if err := s.store.Update(ctx, handle); err != nil {
			return x, internalError(err)
		}
	}
	s.sendEvents(x)
	if x.finish != nil {
		return x, x.finish()
	}
	if x.resetTo != nil {
		x.now = time.Now()
		if err := s.Reset(ctx, *x.resetTo); err != nil {
			return x, internalError(err)
		}
	}
	return x, answer
}

func readRequestBody(r *http.Request) ([]byte, error) {
	if r.Body == nil {
		return nil, nil
	}
	defer func() { _ = r.Body.Close() }()
	return io.ReadAll(http.MaxBytesReader(nil, r.Body, maxBody))
}

// Reset starts the state afresh, and empties the lists of requests and webhooks.
func (s *Server) Reset(ctx context.Context, origin model.Origin) error {
	if err := s.store.Reset(ctx, origin); err != nil {
		return err
	}
	s.log.clear()
	s.webhooks.Clear()
	return nil
}
