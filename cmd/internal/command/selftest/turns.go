package selftest

import "net/http"

// oneAtATime is a transport that has requests take turns. A flow may send several
// side by side, but the transports behind this one keep notes, and have no locks.
type oneAtATime struct {
	next http.RoundTripper
	// turn has a value in it while a request is under way.
	turn chan struct{}
}

func takingTurns(next http.RoundTripper) oneAtATime {
	return oneAtATime{next: next, turn: make(chan struct{}, 1)}
}

func (o oneAtATime) RoundTrip(req *http.Request) (*http.Response, error) {
	select {
	case o.turn <- struct{}{}:
	case <-req.Context().Done():
		return nil, req.Context().Err()
	}
	defer func() { <-o.turn }()
	return o.next.RoundTrip(req)
}
