package simulation

import (
	"slices"
	"time"
)

const (
	// latency is how long a request takes to arrive.
	latency = 40 * time.Millisecond
	// longestDelay is the latest that a request lands. It outlasts a challenge and a quote.
	longestDelay = 7 * time.Minute
)

// The events of the network that are no fault's own doing.
const (
	resentByHTTP = "net/http resent a payment"
	dialRefused  = "a connection was refused"
	listLags     = "the lists lag"
	routeHidden  = "a proxy hides a route"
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
	// lag is how far the lists of signers are always behind.
	lag time.Duration
	// troubled reports that the last request met a fault. Trouble comes in bursts.
	troubled bool
	calm     bool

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
		lag:        oneOf(w, 0, 0, 0, 0, 0, time.Second, time.Second, 5*time.Second),
		processing: map[string]int{},
	}
}

// carry takes a request to Grid and brings back the reply, unless a fault does otherwise.
func (n *network) carry(r *request) reply {
	if n.processing[fingerprint(r)] > 0 {
		n.processing[fingerprint(r)]--
		return processingReply()
	}
	f, faulty := n.chooseFault(r)
	n.troubled = faulty
	if faulty {
		n.disturb(r, "fault", f.name)
		answer := f.apply(n, r)
		n.w.story.tell("        %s", describe(answer))
		return answer
	}
	if answer, isStale := n.readLagging(r); isStale {
		return answer
	}
	n.w.story.tell("    %d: %s", r.by.number, r)
	answer := n.w.truth.deliver(r)
	if !answer.accepted() {
		n.w.story.tell("        %s", describe(answer))
	}
	return answer
}

// disturb notes what has gone wrong with a request.
func (n *network) disturb(r *request, sort, name string) {
	n.w.story.tell("    %d: %s: FAULT, %s", r.by.number, r, name)
	n.w.met.add(sort, name)
	r.by.disturbed = true
}

func (n *network) refuseConnections(r *run) {
	r.refusals = oneOf(n.w, 1, 4, 50)
	n.w.story.tell("    the next %d connections are refused", r.refusals)
	n.w.met.add("network", dialRefused)
	r.disturbed = true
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
