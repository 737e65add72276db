package grid

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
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
}

// A Signer returns a stamp over the challenge's payload, or an error that ends
// the exchange with nothing more sent. One call to Grid may ask several times.
type Signer func(context.Context, Challenge) (stamp string, err error)

// A Request is a call to any route, for [Client.Do].
type Request struct {
	Method string
	// Path follows the base URL, and may have a query. See [CheckPath].
	Path   string
	Header http.Header
	Body   []byte

	// preparesOnly marks a request that, without a stamp, changes nothing in the account.
	preparesOnly bool
	// ownership marks a request whose first challenge is for an EVM wallet.
	ownership bool
	// feature names what the route is for, if an older Grid does not have it.
	feature string
}

// CheckPath reports an error unless path starts with a slash and, however a
// server decodes it, stays under the base URL.
func CheckPath(path string) error {
	route, _, _ := strings.Cut(path, "?")
	if !strings.HasPrefix(route, "/") || strings.Contains(route, "//") {
		return errors.New("the path must be relative to the base URL, such as /customers")
	}
	if strings.ContainsFunc(path, func(r rune) bool { return r <= ' ' || r == 0x7f || r == '#' }) {
		return errors.New("the path has a space, a control character or a #; percent-encode it")
	}
	decoded, err := url.PathUnescape(route)
	if err != nil {
		return errors.New("the path has a malformed percent escape")
	}
	climbs := func(segment string) bool {
		segment, _, _ = strings.Cut(segment, ";")
		return segment == "." || segment == ".."
	}
	if strings.ContainsAny(decoded, `\%`) || slices.ContainsFunc(strings.Split(decoded, "/"), climbs) {
		return errors.New("the path could leave the base URL")
	}
	return nil
}

// Do calls any route, and returns its JSON reply, which is empty for a 204.
// sign may be nil if no challenge is expected.
func (c *Client) Do(ctx context.Context, req Request, sign Signer) (json.RawMessage, error) {
	if err := CheckPath(req.Path); err != nil {
		return nil, err
	}
	r, l, err := c.exchange(ctx, req, sign)
	if err == nil && r.status != http.StatusNoContent && len(r.body) > 0 && !json.Valid(r.body) {
		err = l.fault(Lost, foreign(r.status, r.body))
	}
	if err != nil {
		return nil, err
	}
	return r.body, nil
}

// exchange is the signed-retry loop. It returns the final reply and the leg that got it.
func (c *Client) exchange(ctx context.Context, req Request, sign Signer) (_ reply, _ leg, err error) {
	var (
		first     = leg{Request: req, acts: req.Method != http.MethodGet && !req.preparesOnly}
		l         = first
		deadline  = time.Now().Add(c.config.Timeout)
		challenge Challenge
		accepted  int // stamps that Grid took and answered with another challenge
		restarted bool
	)
	defer func() {
		if err != nil && accepted > 0 {
			err = afterStamp(err)
		}
	}()
	for {
		r, err := c.send(ctx, l, &deadline)
		_, spent := errors.AsType[repeated](err)
		if l.stamp != "" && !restarted && (spent || c.Expired(err, challenge.ExpiresAt)) {
			l, restarted = first, true
			continue
		}
		if err != nil && l.stamp == "" && req.feature != "" {
			err = unsupported(err, req.feature)
		}
		if err != nil || !isChallenge(r) {
			return r, l, err
		}
		if l.stamp != "" && !l.byWallet {
			accepted++
		}
		challenge = Challenge{Ownership: req.ownership && l.stamp == ""}
		if json.Unmarshal(r.body, &challenge) != nil || challenge.PayloadToSign == "" || !isToken(challenge.RequestID) {
			return r, l, l.fault(Lost, errors.New("Grid's challenge lacks a usable payloadToSign, requestId or expiresAt"))
		}
		if sign == nil {
			return r, l, l.fault(Lost, errors.New("Grid asked for a signature where none is expected"))
		}
		if accepted >= maxChallenges {
			return r, l, l.fault(Lost, fmt.Errorf("Grid was still asking for signatures after %d", maxChallenges))
		}
		asked := time.Now()
		stamp, err := sign(ctx, challenge)
		if err != nil {
			return r, l, err
		}
		deadline = deadline.Add(time.Since(asked))
		l = leg{Request: req, stamp: stamp, requestID: challenge.RequestID, byWallet: challenge.Ownership, acts: true}
	}
}

// afterStamp is the error of an exchange that stops once Grid has taken a stamp.
func afterStamp(cause error) *Fault {
	err := fmt.Errorf("Grid had taken an earlier stamp, so the action may be partly done: %w", withoutRefusal(cause))
	return &Fault{Outcome: InFlight, Err: err}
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
	if s.Status != "PROCESSING" && s.Status != "PENDING" || s.Payload != nil || s.ID != nil && r.status != http.StatusAccepted {
		return ""
	}
	return s.Status
}

// A result is a reply that can name a required field that it lacks.
type result interface{ missing() string }

// call makes a typed call and decodes its result.
func call[T result](ctx context.Context, c *Client, req Request, sign Signer) (T, error) {
	var value, zero T
	r, l, err := c.exchange(ctx, req, sign)
	if err != nil {
		return zero, err
	}
	if r.status == http.StatusAccepted || !json.Valid(r.body) {
		return zero, l.fault(Lost, foreign(r.status, r.body))
	}
	if err := json.Unmarshal(r.body, &value); err != nil {
		return zero, l.fault(Lost, fmt.Errorf("Grid's reply is malformed: %w", err))
	}
	if field := value.missing(); field != "" {
		return zero, l.fault(Lost, fmt.Errorf("Grid's reply is missing the required field %q", field))
	}
	return value, nil
}

// callWith is call for a request with a JSON body.
func callWith[T result, B any](ctx context.Context, c *Client, req Request, body B, sign Signer) (value T, err error) {
	if req.Body, err = json.Marshal(body); err != nil {
		return value, err
	}
	return call[T](ctx, c, req, sign)
}

// callEmpty makes a call for which only a 204 is success.
func (c *Client) callEmpty(ctx context.Context, req Request, sign Signer) error {
	r, l, err := c.exchange(ctx, req, sign)
	if err == nil && r.status != http.StatusNoContent {
		return l.fault(Lost, foreign(r.status, r.body))
	}
	return err
}

// remove makes a signed DELETE.
func (c *Client) remove(ctx context.Context, path string, sign Signer) error {
	return c.callEmpty(ctx, Request{Method: http.MethodDelete, Path: path, preparesOnly: true}, sign)
}

// route joins a collection, an id and an optional action. Ids come from Grid
// and from users, so none may pass for more than one segment.
func route(collection, id string, action ...string) string {
	segment := url.PathEscape(id)
	if strings.Trim(id, ".") == "" {
		segment = cmp.Or(strings.Repeat("%2E", len(id)), "-")
	}
	return strings.Join(append([]string{collection, segment}, action...), "/")
}
