package grid

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// maxChallenges is well above the two that Grid's longest exchange has.
const maxChallenges = 8

// A Challenge is Grid's demand for a stamp.
type Challenge struct {
	PayloadToSign string    `json:"payloadToSign"`
	RequestID     string    `json:"requestId"`
	ExpiresAt     time.Time `json:"expiresAt"`
	// Ownership marks the challenge that an EVM wallet answers, with its own
	// signature in place of a stamp, to show that it agrees to be added.
	Ownership bool `json:"-"`
	// EarlierStamps is how many stamps Grid has accepted so far in this exchange.
	EarlierStamps int `json:"-"`
}

// A Signer returns a stamp over the challenge's payload, or an error that ends
// the exchange with nothing more sent. One call to Grid may ask several times.
type Signer func(context.Context, Challenge) (stamp string, err error)

// exchange is the signed-retry loop. It returns the final reply and the request that got it.
func (c *Client) exchange(ctx context.Context, req Request, sign Signer) (_ reply, _ message, err error) {
	first := message{Request: req, acts: req.Method != http.MethodGet && !req.preparesOnly}
	m := first
	deadline := time.Now().Add(c.config.Timeout)
	var (
		challenge Challenge
		// accepted counts the stamps that Grid took and answered with another challenge.
		accepted  int
		restarted bool
		// inDoubt is why a failure would not prove that nothing changed.
		inDoubt string
	)
	defer func() {
		if err != nil && inDoubt != "" {
			err = &Fault{Outcome: InFlight, Err: fmt.Errorf("%s: %w", inDoubt, withoutRefusal(err))}
		}
	}()

	for {
		r, err := c.send(ctx, m, &deadline)
		answered := m.stamp != ""
		_, idSpent := errors.AsType[refusedAfterBusy](err)
		if answered && !restarted && (idSpent || c.Expired(err, challenge.ExpiresAt)) {
			m = first
			restarted = true
			if idSpent {
				inDoubt = "Grid may have acted on the first stamp; on starting again"
				m.acts = true // so that even a reply which makes no sense leaves the outcome open
			}
			continue
		}
		if err != nil && !answered && req.feature != "" {
			return r, m, unsupported(err, req.feature)
		}
		if err != nil || !isChallenge(r) {
			return r, m, err
		}

		if answered && !m.byWallet {
			accepted++
			inDoubt = "Grid had taken an earlier stamp, so the action may be partly done"
		}
		challenge, err = readChallenge(r)
		switch {
		case err != nil:
			return r, m, m.fault(Lost, err)
		case sign == nil:
			return r, m, m.fault(Lost, errors.New("Grid asked for a signature where none is expected"))
		case accepted >= maxChallenges:
			return r, m, m.fault(Lost, fmt.Errorf("Grid was still asking for signatures after %d", maxChallenges))
		}
		challenge.Ownership = req.ownership && !answered
		challenge.EarlierStamps = accepted

		// The time that a person takes to sign does not count.
		asked := time.Now()
		stamp, err := sign(ctx, challenge)
		if err != nil {
			return r, m, err
		}
		deadline = deadline.Add(time.Since(asked))
		m = message{Request: req, stamp: stamp, requestID: challenge.RequestID, byWallet: challenge.Ownership, acts: true}
	}
}

func readChallenge(r reply) (Challenge, error) {
	var challenge Challenge
	if json.Unmarshal(r.body, &challenge) != nil || challenge.missing() != "" {
		return challenge, errors.New("Grid's challenge lacks a usable payloadToSign, requestId or expiresAt")
	}
	return challenge, nil
}

// Expired reports whether err refuses the answer to a challenge because the
// challenge ran out, at expiresAt. Grid has no code for that, so this goes by
// its clock and its words.
func (c *Client) Expired(err error, expiresAt time.Time) bool {
	e, ok := errors.AsType[*Error](err)
	if !ok || e.Status != http.StatusUnauthorized {
		return false
	}
	late := !expiresAt.IsZero() && !c.Now().Add(time.Second).Before(expiresAt)
	return late || strings.Contains(strings.ToLower(e.Code+e.Message), "expired")
}

// isToken reports whether s can be sent back in a header.
func isToken(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

// A shape has the members that tell a challenge, an interim status and a result apart.
type shape struct {
	ID        json.RawMessage `json:"id"`
	Status    string          `json:"status"`
	Payload   json.RawMessage `json:"payloadToSign"`
	RequestID json.RawMessage `json:"requestId"`
}

func shapeOf(r reply) (s shape) {
	_ = json.Unmarshal(r.body, &s) // a reply that is no object has none of the members
	return s
}

func isChallenge(r reply) bool {
	if r.status != http.StatusAccepted {
		return false
	}
	s := shapeOf(r)
	return s.Payload != nil || s.RequestID != nil
}

// interimStatus returns PROCESSING or PENDING if r asks for the same request
// again. A resource that is in such a state, as a quote being executed is, has
// an id, and is a result.
func interimStatus(r reply) string {
	if r.status/100 != 2 || !bytes.Contains(r.body, []byte(`"status"`)) {
		return ""
	}
	s := shapeOf(r)
	isInterim := s.Status == "PROCESSING" || s.Status == "PENDING"
	isResource := s.ID != nil && r.status != http.StatusAccepted
	if !isInterim || isResource || s.Payload != nil {
		return ""
	}
	return s.Status
}
