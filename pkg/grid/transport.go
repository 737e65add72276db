package grid

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
)

const maxReply = 16 << 20

var errTooLarge = errors.New("the reply is larger than 16 MiB")

type reply struct {
	status int
	header http.Header
	body   []byte
}

// A trip is what came of handing one request to the transport.
type trip struct {
	reply
	// err is set if there is no whole reply.
	err error
	// sent is false only if the request surely did not leave.
	sent bool
	// resent reports that the transport sent the request more than once. net/http
	// does that unasked, if the request has an Idempotency-Key and its connection drops.
	resent bool
}

// roundTrip sends l. It goes straight to the transport, so no redirect is followed.
func (c *Client) roundTrip(ctx context.Context, l leg) trip {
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
	req, err := c.newRequest(ctx, l)
	if err != nil {
		return trip{err: err}
	}
	resp, err := c.config.Transport.RoundTrip(req)
	if err != nil {
		// A transport that traces nothing gives no assurance.
		neverConnected := dialed.Load() && !connected.Load()
		return trip{err: err, sent: !neverConnected}
	}
	defer func() { _ = resp.Body.Close() }()

	t := trip{sent: true, resent: copies.Load() > 1}
	t.reply, t.err = readReply(resp)
	// Keys expire by this clock, so a proxy's own pages must not set it.
	fromGrid := t.status == http.StatusNoContent || bytes.HasPrefix(t.body, []byte("{"))
	if fromGrid && t.status < http.StatusInternalServerError {
		c.observeClock(t.header)
	}
	return t
}

func (c *Client) newRequest(ctx context.Context, l leg) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, l.Method, c.config.BaseURL+l.Path, bytes.NewReader(l.Body))
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json")
	if c.config.UserAgent != "" {
		req.Header.Set("User-Agent", c.config.UserAgent)
	}
	if len(l.Body) > 0 {
		req.Header.Set("Content-Type", "application/json")
	}
	for name, values := range l.Header {
		req.Header[http.CanonicalHeaderKey(name)] = values
	}
	req.SetBasicAuth(c.config.ClientID, c.config.ClientSecret)
	if l.stamp != "" {
		header := "Grid-Wallet-Signature"
		if l.byWallet {
			header = "Grid-Wallet-Ownership-Signature"
		}
		req.Header.Set(header, l.stamp)
		req.Header.Set("Request-Id", l.requestID)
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
	return reply{status: resp.StatusCode, header: resp.Header, body: bytes.TrimSpace(body)}, err
}
