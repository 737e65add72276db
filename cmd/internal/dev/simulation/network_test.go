package simulation

import (
	"context"
	"errors"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"testing/synctest"
	"time"
)

const (
	// latency is how long a request takes to arrive.
	latency = 40 * time.Millisecond
	// longestDelay is the latest that a request lands. It outlasts a challenge and a quote.
	longestDelay = 7 * time.Minute

	// tripHeader numbers each request that gridauth hands to net/http.
	tripHeader = "Simulation-Trip"
)

// The events of the network that are no fault's own doing.
const (
	resentByHTTP = "net/http resent a payment"
	dialRefused  = "a connection was refused"
	landedLate   = "a change landed after its command had ended"
)

// A network carries the operator's requests to the truth, and goes wrong on the way.
type network struct {
	w *world
	// turn is held while a request is being answered. It is a channel because the
	// thief may sleep meanwhile, and virtual time stands still for a waiting mutex.
	turn chan struct{}

	// faults are the ones that this seed uses. A few that come often meet in more ways than all that come seldom.
	faults []fault
	// rate is the chance of a fault on a request that may change something.
	rate float64
	// troubled reports that the last request met a fault. Trouble comes in bursts.
	troubled bool
	calm     bool

	// refusals is how many of the next connections are refused.
	refusals atomic.Int32
	// late has the requests that are still on their way, the soonest first.
	late []lateRequest
	// processing has how many more times each request is to be told PROCESSING.
	processing map[string]int
}

type lateRequest struct {
	due     time.Time
	request *request
}

func newNetwork(w *world) *network {
	return &network{
		w:          w,
		turn:       make(chan struct{}, 1),
		faults:     filter(faults(), func(fault) bool { return w.chance(0.6) }),
		rate:       oneOf(w, 0.2, 0.4, 0.6),
		processing: map[string]int{},
	}
}

// A link is the connections of one run. Both ends are net/http's own, since
// its client resends some requests by itself when a connection drops.
type link struct {
	network   *network
	run       *run
	transport *http.Transport
	server    *http.Server

	accepted chan net.Conn
	closed   chan struct{}

	trips   atomic.Int32
	arrived []string
}

func (n *network) connect(r *run) *link {
	l := &link{network: n, run: r, accepted: make(chan net.Conn), closed: make(chan struct{})}
	l.transport = &http.Transport{DialTLSContext: l.dial}
	l.server = &http.Server{Handler: l}
	n.troubled = false
	n.refusals.Store(0)
	if !n.calm && n.w.chance(0.02) {
		n.refuseConnections(r)
	}
	go func() { _ = l.server.Serve(l) }()
	return l
}

func (n *network) refuseConnections(r *run) {
	count := oneOf[int32](n.w, 1, 4, 50)
	n.refusals.Store(count)
	n.w.story.tell("    the next %d connections are refused", count)
	n.w.met.add("network", dialRefused)
	r.disturbed = true
}

// disconnect returns once no request of the run is being answered.
func (l *link) disconnect() {
	l.transport.CloseIdleConnections()
	_ = l.server.Close()
	time.Sleep(2 * latency)
	synctest.Wait()
	l.network.turn <- struct{}{}
	<-l.network.turn
}

func (l *link) dial(context.Context, string, string) (net.Conn, error) {
	if l.network.refusals.Add(-1) >= 0 {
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

// RoundTrip is the client's end.
func (l *link) RoundTrip(r *http.Request) (*http.Response, error) {
	numbered := r.Clone(r.Context())
	numbered.Header.Set(tripHeader, strconv.Itoa(int(l.trips.Add(1))))
	return l.transport.RoundTrip(numbered)
}

// ServeHTTP is the server's end.
func (l *link) ServeHTTP(w http.ResponseWriter, incoming *http.Request) {
	r, err := readRequest(incoming, l.run)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	// The length gives an order to requests that were sent at the same moment.
	time.Sleep(latency + time.Duration(len(incoming.RequestURI)))
	answer := l.answer(r)
	switch answer.status {
	case silence:
		<-incoming.Context().Done()
		panic(http.ErrAbortHandler)
	case hangUp:
		panic(http.ErrAbortHandler)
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

	trip := r.header.Get(tripHeader)
	r.resent = slices.Contains(l.arrived, trip)
	if r.resent && r.action() == "quote execute" {
		n.w.story.tell("    %s", resentByHTTP)
		n.w.met.add("network", resentByHTTP)
	}
	l.arrived = append(l.arrived, trip)
	if r.method != http.MethodGet {
		l.run.writes = append(l.run.writes, r)
	}

	if n.deliverLate() {
		l.run.disturbed = true
	}
	if n.w.chance(0.04) && n.w.thief.act(duringCommand) {
		l.run.disturbed = true
	}
	n.w.truth.expire()
	if r.action() == "login" || r.action() == "session refresh" {
		n.w.keys.scan()
	}
	answer := n.carry(r)
	if answer.effect != nil {
		answer.effect.answered = true
	}
	return answer
}

// carry takes a request to Grid and brings back the reply, unless a fault does otherwise.
func (n *network) carry(r *request) reply {
	if n.processing[fingerprint(r)] > 0 {
		n.processing[fingerprint(r)]--
		return processingReply()
	}
	f, faulty := n.chooseFault(r)
	n.troubled = faulty
	if !faulty {
		n.w.story.tell("    %s", r)
		answer := n.w.truth.deliver(r)
		if r.method == http.MethodGet && answer.accepted() {
			r.by.noteRead(r.path, n.w.truth.latest())
		} else if !answer.accepted() {
			n.w.story.tell("        %s", describe(answer))
		}
		return answer
	}
	n.w.story.tell("    %s: FAULT, %s", r, f.name)
	n.w.met.add("fault", f.name)
	r.by.disturbed = true
	answer := f.apply(n, r)
	n.w.story.tell("        %s", describe(answer))
	return answer
}

func (n *network) chooseFault(r *request) (fault, bool) {
	rate := n.rate / 5
	switch {
	case n.calm:
		return fault{}, false
	case r.resent && n.w.chance(0.4): // two copies in a row are what trips a rate limit
		return rateLimit(), true
	case r.action() == "quote execute": // money gets the worst luck
		rate = 0.7
	case n.troubled:
		rate = 0.5
	case mayAct(r):
		rate = n.rate
	case isStaleable(n, r):
		rate = n.rate / 2
	}
	if !n.w.chance(rate) {
		return fault{}, false
	}
	var lots []fault
	for _, f := range n.faults {
		if f.fits(n, r) {
			lots = append(lots, slices.Repeat([]fault{f}, f.weight)...)
		}
	}
	return oneOf(n.w, lots...), len(lots) > 0
}

// delay has a request land later: while its command looks, after it has given up, or too late to count.
func (n *network) delay(r *request, atLeast time.Duration) {
	delays := []time.Duration{
		latency, time.Second, 3 * time.Second, 8 * time.Second, 8 * time.Second,
		40 * time.Second, 3 * time.Minute, longestDelay,
	}
	delay := max(atLeast, oneOf(n.w, delays...))
	n.w.story.tell("        it will land in %v", delay)
	n.late = append(n.late, lateRequest{due: time.Now().Add(delay), request: r})
	slices.SortStableFunc(n.late, func(a, b lateRequest) int { return a.due.Compare(b.due) })
}

// deliverLate delivers the late requests that are due, and reports whether there were any.
func (n *network) deliverLate() bool {
	delivered := false
	for len(n.late) > 0 && !n.late[0].due.After(time.Now()) {
		r := n.late[0].request
		n.late = n.late[1:]
		n.w.story.tell("    late, from command %d: %s", r.by.number, r)
		if n.w.truth.deliver(r).effect != nil && !r.by.endedAt.IsZero() {
			n.w.met.add("network", landedLate)
		}
		delivered = true
	}
	return delivered
}
