package simulation

import (
	"context"
	"errors"
	"hash/crc32"
	"net"
	"net/http"
	"slices"
	"strconv"
	"time"
)

// numberHeader numbers each request that gridauth hands to net/http.
const numberHeader = "Simulation-Number"

// A link is the connections of one process. Both ends are net/http's own, since
// its client resends some requests by itself when a connection drops.
type link struct {
	network   *network
	process   *process
	transport *http.Transport
	server    *http.Server

	accepted chan net.Conn
	closed   chan struct{}

	// hiddenPath, if set, is a route that a proxy answers itself, with hiddenBy, for as long as the process lasts.
	hiddenPath string
	hiddenBy   reply

	numbered int
	arrived  []string
	// lastMayAct reports that the request before could change something.
	lastMayAct bool
}

func (n *network) connect(p *process) *link {
	l := &link{network: n, process: p, accepted: make(chan net.Conn), closed: make(chan struct{})}
	l.transport = &http.Transport{DialTLSContext: l.dial}
	l.server = &http.Server{Handler: l}
	n.troubled = false
	if !n.calm && n.w.chance(0.03) {
		n.refuseConnections(p.run)
	}
	if !n.calm && n.w.chance(0.08) {
		l.hiddenPath = oneOf(n.w, "/auth/delegated-keys", "/auth/sessions", "/customers/internal-accounts")
		l.hiddenBy = answerAsProxy(n, nil)
	}
	go func() { _ = l.server.Serve(l) }()
	return l
}

// disconnect returns once no request of the process is being answered.
func (l *link) disconnect() {
	l.transport.CloseIdleConnections()
	_ = l.server.Close()
	time.Sleep(2 * latency)
	l.network.turn <- struct{}{}
	<-l.network.turn
}

func (l *link) dial(context.Context, string, string) (net.Conn, error) {
	if r := l.process.run; r.refusals > 0 {
		r.refusals--
		return nil, errors.New("connection refused")
	}
	near, far := net.Pipe()
	select {
	case l.accepted <- far:
		return near, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Accept implements [net.Listener].
func (l *link) Accept() (net.Conn, error) {
	select {
	case conn := <-l.accepted:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

// Close implements [net.Listener].
func (l *link) Close() error {
	close(l.closed)
	return nil
}

// Addr implements [net.Listener].
func (l *link) Addr() net.Addr { return &net.UnixAddr{Name: "pipe"} }

// stagger returns a wait of under a millisecond that differs from one URL to another. Virtual
// time moves only when every goroutine waits, so requests that are sent side by side take turns.
func stagger(r *http.Request) time.Duration {
	return 1 + time.Duration(crc32.ChecksumIEEE([]byte(r.URL.String())))%time.Millisecond
}

// RoundTrip is the client's end.
func (l *link) RoundTrip(r *http.Request) (*http.Response, error) {
	time.Sleep(stagger(r))
	l.numbered++
	numbered := r.Clone(r.Context())
	numbered.Header.Set(numberHeader, strconv.Itoa(l.numbered))
	return l.transport.RoundTrip(numbered)
}

// ServeHTTP is the server's end.
func (l *link) ServeHTTP(w http.ResponseWriter, incoming *http.Request) {
	r, err := readRequest(incoming, l.process.run)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	time.Sleep(latency)
	answer := l.answer(r)
	// The reply takes a moment too, in which gridauth may stop waiting for it.
	time.Sleep(stagger(incoming))
	if answer.status == silence {
		<-incoming.Context().Done()
	}
	if answer.status == hangUp || incoming.Context().Err() != nil || l.process.isDead() {
		panic(http.ErrAbortHandler)
	}

	if answer.effect != nil {
		answer.effect.answered = true
	}
	if answer.read != nil {
		r.by.reads = append(r.by.reads, *answer.read)
	}
	for name, values := range answer.header {
		w.Header()[name] = values
	}
	w.WriteHeader(answer.status)
	_, _ = w.Write(answer.body)
}

func (l *link) answer(r *request) reply {
	n := l.network
	n.turn <- struct{}{}
	defer func() { <-n.turn }()
	if l.process.isDead() {
		return reply{status: hangUp}
	}
	l.noteArrival(r)

	if n.deliverLate() {
		r.by.disturbed = true
	}
	if n.w.chance(0.04) && n.w.thief.act(duringCommand) {
		r.by.disturbed = true
	}
	n.w.truth.expire()
	if r.action() == "login" || r.action() == "session refresh" {
		n.w.keys.scan()
	}

	answer := l.hiddenBy
	if r.path == l.hiddenPath {
		n.disturb(r, "network", routeHidden)
	} else {
		answer = n.carry(r)
	}
	l.process.mayStop(mayAct(r) || l.lastMayAct)
	l.lastMayAct = mayAct(r)
	return answer
}

func (l *link) noteArrival(r *request) {
	number := r.header.Get(numberHeader)
	r.resent = slices.Contains(l.arrived, number)
	l.arrived = append(l.arrived, number)
	if r.resent && r.action() == "quote execute" {
		l.network.w.story.tell("    %s", resentByHTTP)
		l.network.w.met.add("network", resentByHTTP)
	}
	if r.method != http.MethodGet {
		r.by.writes = append(r.by.writes, r)
	}
}
