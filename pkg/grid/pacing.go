package grid

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"gridauth/pkg/internal/jitter"
	"gridauth/pkg/internal/sleep"
)

const (
	firstBackoff = 100 * time.Millisecond
	maxBackoff   = 2 * time.Second
)

// pause holds back every caller for as long as a 429 asks.
func (c *Client) pause(header http.Header, attempt int) {
	now, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		now = c.Now()
	}
	wait := max(retryAfter(header.Get("Retry-After"), now), backoff(attempt))
	c.mu.Lock()
	isNewPause := time.Now().After(c.pausedUntil)
	if until := time.Now().Add(wait); until.After(c.pausedUntil) {
		c.pausedUntil = until
	}
	c.mu.Unlock()
	if isNewPause && wait < c.config.Timeout && c.config.OnRateLimit != nil {
		c.config.OnRateLimit(wait)
	}
}

// takePlace waits until the limit on concurrency allows another request, and moves
// deadline on by that wait. It returns the function to call once the request has ended.
func (c *Client) takePlace(ctx context.Context, deadline *time.Time) (leave func()) {
	if c.places == nil {
		return func() {}
	}
	start := time.Now()
	select {
	case c.places <- struct{}{}:
		*deadline = deadline.Add(time.Since(start))
		return func() { <-c.places }
	case <-ctx.Done():
		return func() {} // [Client.awaitTurn] then refuses the request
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
		_ = sleep.For(ctx, wait) // the next round says why ctx ended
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
	return limit/2 + jitter.Below(limit/2)
}
