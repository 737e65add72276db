// Package grid is a client for the part of Lightspark Grid's REST API that
// concerns Global Accounts: credentials, sessions, customers and signed actions.
//
// Grid guards an action with a signed retry: it answers 202 with a payload, and
// the same request must come again with a stamp over that payload. Methods that
// may meet such a [Challenge] take a [Signer], and complete the exchange inline.
//
// A call fails in one of two ways. An [*Error] is Grid's refusal. A [*Fault] is
// everything else, from a refused connection to a reply that makes no sense, and
// says whether the request may have taken effect. Reads are retried; a request
// that may have taken effect is never sent again unless Grid asks for it.
//
// It holds no keys, does not read what it asks a Signer to stamp, and has no
// types for the rest of the API, which [Client.Do] reaches. Package auth builds whole flows on it.
package grid

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"gridauth/pkg/internal/loopback"
)

// DefaultBaseURL serves both production and the sandbox: the API credentials choose.
const DefaultBaseURL = "https://api.lightspark.com/grid/2025-10-13"

// DefaultTimeout is the default for [Config.Timeout].
const DefaultTimeout = 30 * time.Second

// Config configures a [Client].
type Config struct {
	// BaseURL is https, or http on loopback. Empty means [DefaultBaseURL].
	BaseURL      string
	ClientID     string
	ClientSecret string
	// Timeout bounds how long one call waits for Grid, retries included. Time
	// spent in a Signer does not count. The pages of a list share it, and
	// it starts again only while they bring a long list nearer its end.
	Timeout time.Duration
	// ProcessingTimeout, if it is longer, is how long a call goes on once Grid
	// has answered PROCESSING: the work has begun, and is likely to end well.
	ProcessingTimeout time.Duration
	// Concurrency, if set, is the most requests that are under way at once.
	// The wait for one of them to end does not count against Timeout.
	Concurrency int
	// Transport defaults to [http.DefaultTransport].
	Transport http.RoundTripper
	UserAgent string
	// OnRateLimit, if set, is called when a 429 pauses the client.
	OnRateLimit func(wait time.Duration)
	// OnWait, if set, is called when a call begins to wait for Grid to finish
	// this request or another, with the timeout that bounds the wait.
	OnWait func(limit time.Duration)
}

// A Client calls Grid. It is safe for concurrent use, and a 429 pauses all its
// callers together.
type Client struct {
	config Config
	// places has a value for each request that is under way. It is nil if there is no limit.
	places chan struct{}

	mu          sync.Mutex
	pausedUntil time.Time
	offset      time.Duration
	offsetKnown bool
}

// New returns a Client. It sends nothing.
func New(config Config) (*Client, error) {
	base, err := ParseBaseURL(cmp.Or(config.BaseURL, DefaultBaseURL))
	if err != nil {
		return nil, err
	}
	config.BaseURL = base
	config.Timeout = cmp.Or(config.Timeout, DefaultTimeout)
	if config.Transport == nil {
		config.Transport = http.DefaultTransport
	}
	if config.OnWait == nil {
		config.OnWait = func(time.Duration) {}
	}
	client := &Client{config: config}
	if config.Concurrency > 0 {
		client.places = make(chan struct{}, config.Concurrency)
	}
	return client, nil
}

// ParseBaseURL checks that API credentials may be sent to s, and returns it in
// one spelling, so that base URLs compare as strings.
func ParseBaseURL(s string) (string, error) {
	u, err := url.Parse(s)
	switch {
	case err != nil || u.Hostname() == "":
		return "", errors.New("the base URL is not a URL such as " + DefaultBaseURL)
	case u.User != nil || u.RawQuery != "" || u.ForceQuery || u.Fragment != "":
		return "", errors.New("the base URL cannot have a user name, a query or a fragment")
	case !loopback.Secure(u):
		return "", fmt.Errorf("the base URL %s must be https, or http on loopback", s)
	}
	host := strings.ToLower(u.Host)
	if u.Scheme == "https" {
		host = strings.TrimSuffix(host, ":443")
	}
	return u.Scheme + "://" + host + strings.TrimRight(u.EscapedPath(), "/"), nil
}

// BaseURL returns the base URL as [ParseBaseURL] spells it.
func (c *Client) BaseURL() string { return c.config.BaseURL }

// Timeout returns how long one call waits for Grid.
func (c *Client) Timeout() time.Duration { return c.config.Timeout }

// ClientID returns the id of the API credentials.
func (c *Client) ClientID() string { return c.config.ClientID }

// ClockOffset returns how far Grid's clock is ahead of this machine's, by the
// latest Date header. It is unknown until a reply has come.
func (c *Client) ClockOffset() (offset time.Duration, known bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.offset, c.offsetKnown
}

// Now returns the time by Grid's clock, or by this machine's until a reply has come.
func (c *Client) Now() time.Time {
	offset, _ := c.ClockOffset()
	return time.Now().Add(offset)
}

func (c *Client) observeClock(header http.Header) {
	date, err := http.ParseTime(header.Get("Date"))
	if err != nil {
		return
	}
	// Date drops fractions of a second and arrives late, so a small
	// difference says nothing about either clock.
	offset := time.Until(date.Add(time.Second / 2)).Round(time.Second)
	if offset.Abs() <= time.Second {
		offset = 0
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.offset = offset
	c.offsetKnown = true
}
