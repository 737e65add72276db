package grid

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
)

// The limits of a reply.
const (
	maxReply = 16 << 20
	maxDepth = 64
	// Each level adds to the indentation of every line below it, so a long reply may have fewer.
	longReply    = 256 << 10
	maxLongDepth = 16
)

var (
	errTooLarge = errors.New("the reply is larger than 16 MiB")
	errTooDeep  = errors.New("the reply is nested more than 64 deep, or more than 16 if it is over 256 KiB")
)

type reply struct {
	status int
	header http.Header
	body   []byte
}

// An attempt is what came of handing one request to the transport.
type attempt struct {
	reply
	// err is set if there is no whole reply.
	err error
	// sent is false only if the request surely did not leave.
	sent bool
	// resent reports that the transport sent the request more than once. net/http
	// does that unasked, if the request has an Idempotency-Key and its connection drops.
	resent bool
}

// roundTrip sends m. It goes straight to the transport, so no redirect is followed.
func (c *Client) roundTrip(ctx context.Context, m message) attempt {
	var (
		dialed    atomic.Bool
		connected atomic.Bool
		copies    atomic.Int32
	)
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn:      func(string) { dialed.Store(true) },
		GotConn:      func(httptrace.GotConnInfo) { connected.Store(true) },
		WroteHeaders: func() { copies.Add(1) },
	})
	req, err := c.newRequest(ctx, m)
	if err != nil {
		return attempt{err: err}
	}
	resp, err := c.config.Transport.RoundTrip(req)
	if err != nil {
		// A transport that traces nothing gives no assurance.
		neverConnected := dialed.Load() && !connected.Load()
		return attempt{err: err, sent: !neverConnected}
	}
	defer func() { _ = resp.Body.Close() }()

	a := attempt{sent: true, resent: copies.Load() > 1}
	a.reply, a.err = readReply(resp)
	// Keys expire by this clock, so a proxy's own pages must not set it.
	fromGrid := a.status == http.StatusNoContent || bytes.HasPrefix(a.body, []byte("{"))
	if fromGrid && a.status < http.StatusInternalServerError {
		c.observeClock(a.header)
	}
	return a
}

func (c *Client) newRequest(ctx context.Context, m message) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, m.Method, c.config.BaseURL+m.Path, bytes.NewReader(m.Body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json")
	if c.config.UserAgent != "" {
		req.Header.Set("User-Agent", c.config.UserAgent)
	}
	if len(m.Body) > 0 {
		req.Header.Set("Content-Type", "application/json")
	}
	for name, values := range m.Header {
		req.Header[http.CanonicalHeaderKey(name)] = values
	}
	req.SetBasicAuth(c.config.ClientID, c.config.ClientSecret)
	if m.stamp != "" {
		header := "Grid-Wallet-Signature"
		if m.byWallet {
			header = "Grid-Wallet-Ownership-Signature"
		}
		req.Header.Set(header, m.stamp)
		req.Header.Set("Request-Id", m.requestID)
	}
	return req, nil
}

func readReply(resp *http.Response) (reply, error) {
	if resp.ContentLength > maxReply {
		return reply{}, errTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxReply+1))
	if err == nil && len(body) > maxReply {
		err = errTooLarge
	}
	if err == nil && isTooDeep(body) {
		return reply{}, errTooDeep
	}
	return reply{status: resp.StatusCode, header: resp.Header, body: bytes.TrimSpace(body)}, err
}

// isTooDeep reports whether body is JSON that is nested past the limit.
// Indented for printing, that would grow with the square of its depth.
func isTooDeep(body []byte) bool {
	limit := maxDepth
	if len(body) > longReply {
		limit = maxLongDepth
	}
	depth := 0
	inString := false
	for i := 0; i < len(body); i++ {
		switch c := body[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			i++
		case inString:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
		if depth > limit {
			return json.Valid(body)
		}
	}
	return false
}
