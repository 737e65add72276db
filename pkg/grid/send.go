package grid

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptrace"
	"strconv"
	"sync/atomic"
	"time"
)

const (
	maxReply     = 16 << 20
	readAttempts = 4
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 2 * time.Second
)

var errTooLarge = errors.New("the reply is larger than 16 MiB")

// A leg is one request of an exchange, which may be sent several times.
type leg struct {
	Request
	stamp, requestID string
	// byWallet reports that stamp is an EVM wallet's proof of ownership.
	byWallet bool
	// acts reports that this request, if it reaches Grid, may change something.
	acts bool
}

type reply struct {
	status int
	header http.Header
	body   []byte
}

// fault reports that l ended in err after it may have reached Grid.
func (l leg) fault(outcome Outcome, err error) *Fault {
	if !l.acts {
		outcome = Unchanged
	}
	return &Fault{Outcome: outcome, Err: err}
}

// send sends l until Grid gives a final 2xx or a reason to stop. It repeats a
// request only if it is a read, or if Grid said to: with PROCESSING or PENDING,
// which may move the deadline, with a rate limit, or with OPERATION_IN_PROGRESS.
func (c *Client) send(parent context.Context, l leg, deadline *time.Time) (reply, error) {
	ctx, cancel := context.WithDeadline(parent, *deadline)
	defer cancel()
	var (
		failures, waits int
		interim         string // what Grid last said, if it has begun the work
		busy            bool   // Grid has said that another change is settling
	)
	for {
		if err := c.awaitTurn(ctx, *deadline); err != nil {
			return reply{}, unsettled(interim, err)
		}
		r, sent, err := c.roundTrip(ctx, l)
		transient, failure := c.judge(ctx, l, r, sent, err)
		switch status := interimStatus(r); {
		case err == nil && r.status == http.StatusTooManyRequests && !hasCode(failure, codeDailyLimit):
			waits++
			c.pause(r.header, waits)
			continue
		case err == nil && status != "":
			if interim == "" {
				if later := time.Now().Add(c.config.ProcessingTimeout); later.After(*deadline) {
					longer, cancel := context.WithDeadline(parent, later)
					defer cancel()
					ctx, *deadline = longer, later
				}
				c.config.OnWait(time.Until(*deadline))
			}
			if interim, waits = status, waits+1; !sleep(ctx, backoff(waits)) {
				return reply{}, unsettled(interim, ctx.Err())
			}
			continue
		case hasCode(failure, codeInProgress):
			if !busy && interim == "" {
				c.config.OnWait(time.Until(*deadline))
			}
			// The last try must have time for its answer, or its outcome would be unknown.
			busy, waits = true, waits+1
			if wait := backoff(waits); time.Until(*deadline) < 2*wait || !sleep(ctx, wait) {
				return reply{}, unsettled(interim, cmp.Or(parent.Err(), error(&Fault{Err: fmt.Errorf("another change was still settling when time ran out: %w", failure)})))
			}
			continue
		case failure == nil:
			return r, nil
		}
		failures++
		if transient && l.Method == http.MethodGet && failures < readAttempts && sleep(ctx, backoff(failures)) {
			continue
		}
		if busy && Refused(failure, http.StatusUnauthorized) {
			failure = repeated{failure}
		}
		if interim != "" && ctx.Err() != nil {
			return reply{}, unsettled(interim, failure)
		} else if interim != "" {
			failure = afterInterim(l, failure)
		}
		return reply{}, failure
	}
}

// judge turns anything but a 2xx into an error, and says whether it may pass.
func (c *Client) judge(ctx context.Context, l leg, r reply, sent bool, err error) (transient bool, failure error) {
	if err != nil {
		outcome := Lost
		if ctx.Err() != nil {
			outcome, err = InFlight, ctx.Err()
		}
		if errors.Is(err, context.DeadlineExceeded) {
			err = fmt.Errorf("no answer within %v", c.config.Timeout)
		}
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		if !sent {
			return !untrusted, &Fault{Err: fmt.Errorf("cannot reach Grid at %s: %w", c.config.BaseURL, err)}
		}
		return !errors.Is(err, errTooLarge), l.fault(outcome, fmt.Errorf("no usable reply from Grid: %w", err))
	}
	if r.status/100 == 2 {
		return false, nil
	}
	if r.status/100 == 3 {
		return false, l.fault(Lost, fmt.Errorf("the server answered %d, a redirect, which is never followed", r.status))
	}
	outcome := Lost
	if r.status == http.StatusGatewayTimeout {
		outcome = InFlight // the gateway gave up, which does not stop Grid
	}
	e, fields, ok := parseError(r.status, r.body)
	switch {
	case !ok:
		return r.status >= 500, l.fault(outcome, foreign(r.status, r.body))
	case r.status/100 == 4:
		if e.Stamped = l.stamp != ""; len(fields) > 0 {
			return false, &detailed{e, fields}
		}
		return false, e
	default:
		return true, l.fault(outcome, errors.New("Grid failed: "+e.describe()))
	}
}

// unsettled is the error for a request that Grid began and was not seen to
// finish. With no interim status it is err.
func unsettled(interim string, err error) error {
	if interim == "" {
		return err
	}
	if errors.Is(err, context.Canceled) {
		return &Fault{Outcome: Unsettled, Err: err}
	}
	return &Fault{Outcome: Unsettled, Err: fmt.Errorf("Grid was still answering %s when time ran out", interim)}
}

// afterInterim reinterprets the failure of a poll. Work that Grid has begun can
// finish though the poll fails, and can itself cause the poll's refusal, by
// using up the request id or the code, or by changing the account.
func afterInterim(l leg, failure error) error {
	if f, ok := errors.AsType[*Fault](failure); ok {
		return l.fault(InFlight, f.Err)
	}
	if !l.acts {
		return failure
	}
	return &Fault{Outcome: Lost, Err: errors.New(failure.Error()), refusal: failure}
}

// roundTrip sends l once. It goes straight to the transport, so no redirect is
// followed. sent is false only if the request surely did not leave.
func (c *Client) roundTrip(ctx context.Context, l leg) (r reply, sent bool, err error) {
	var dialed, connected atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { dialed.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { connected.Store(true) },
	})
	req, err := http.NewRequestWithContext(ctx, l.Method, c.config.BaseURL+l.Path, bytes.NewReader(l.Body))
	if err != nil {
		return reply{}, false, err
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
	resp, err := c.config.Transport.RoundTrip(req)
	if err != nil {
		// A transport that traces nothing gives no assurance.
		return reply{}, connected.Load() || !dialed.Load(), err
	}
	defer func() { _ = resp.Body.Close() }()
	if resp.ContentLength > maxReply {
		return reply{}, true, errTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxReply+1))
	if err == nil && len(body) > maxReply {
		err = errTooLarge
	}
	r = reply{resp.StatusCode, resp.Header, bytes.TrimSpace(body)}
	// Keys expire by this clock, so a proxy's own pages must not set it.
	if r.status < 500 && (r.status == http.StatusNoContent || bytes.HasPrefix(r.body, []byte("{"))) {
		c.observeClock(r.header)
	}
	return r, true, err
}

// pause holds back every caller for as long as a 429 asks.
func (c *Client) pause(header http.Header, attempt int) {
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = c.Now()
	}
	wait := max(retryAfter(header.Get("Retry-After"), now), backoff(attempt))
	c.mu.Lock()
	news := time.Now().After(c.pausedUntil)
	if until := time.Now().Add(wait); until.After(c.pausedUntil) {
		c.pausedUntil = until
	}
	c.mu.Unlock()
	if news && wait < c.config.Timeout && c.config.OnRateLimit != nil {
		c.config.OnRateLimit(wait)
	}
}

// awaitTurn waits out a pause, or fails at once if the pause outlasts deadline.
func (c *Client) awaitTurn(ctx context.Context, deadline time.Time) error {
	for {
		c.mu.Lock()
		until := c.pausedUntil
		c.mu.Unlock()
		wait := time.Until(until)
		switch {
		case errors.Is(ctx.Err(), context.Canceled):
			return ctx.Err()
		case wait > 0 && until.After(deadline):
			wait = max(wait.Round(time.Second), time.Second)
			return &Fault{RetryAfter: wait, Err: fmt.Errorf("Grid is rate-limiting requests (429) for another %v", wait)}
		case ctx.Err() != nil:
			return &Fault{Err: fmt.Errorf("no answer from Grid within %v", c.config.Timeout)}
		case wait <= 0:
			return nil
		}
		sleep(ctx, wait)
	}
}

// retryAfter reads a Retry-After header, in seconds or as a date by its
// sender's clock. It is zero for one that says nothing usable.
func retryAfter(header string, now time.Time) time.Duration {
	const longest = 365 * 24 * time.Hour
	if seconds, err := strconv.ParseFloat(header, 64); err == nil && seconds >= 0 {
		return time.Duration(min(seconds, longest.Seconds()) * float64(time.Second))
	}
	if date, err := http.ParseTime(header); err == nil {
		return min(max(date.Sub(now), 0), longest)
	}
	return 0
}

// backoff doubles with each attempt, and is jittered over its upper half.
func backoff(attempt int) time.Duration {
	limit := min(firstBackoff<<min(attempt-1, 8), maxBackoff)
	return limit/2 + rand.N(limit/2) //nolint:gosec // Jitter need not be unpredictable.
}

// sleep reports whether d passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
