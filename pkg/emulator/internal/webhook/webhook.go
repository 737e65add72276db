// Package webhook delivers the emulator's webhooks, signed as Grid signs its own.
package webhook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"
)

const (
	// timeout is how long a receiver has to answer.
	timeout = 10 * time.Second
	// maxKept is how many deliveries are remembered, and maxWaiting how many may wait for a slow receiver.
	maxKept    = 1000
	maxWaiting = 500
	maxAnswer  = 1000 // bytes of the receiver's reply that are read
)

// An Event is the body of a webhook.
type Event struct {
	ID        string          `json:"id"`
	Type      string          `json:"type"`
	Timestamp time.Time       `json:"timestamp"`
	Data      json.RawMessage `json:"data,omitempty"`
}

// A Delivery is an event, and what became of it. While it is on its way, it has neither a status nor an error.
type Delivery struct {
	Event
	// Status is that of the receiver's reply.
	Status int `json:"status,omitempty"`
	// Error says why it failed. A status other than 2xx is a failure.
	Error string `json:"error,omitempty"`
	// Answer is the start of the receiver's reply.
	Answer string `json:"-"`
}

// A Sender posts events to one URL, each once. It is safe for concurrent use.
type Sender struct {
	url    string
	client *http.Client

	mu         sync.Mutex
	deliveries []*Delivery
	waiting    []*Delivery
	// working is set while a goroutine delivers what is waiting.
	working bool
}

// CheckURL reports an error unless a Sender can post to target. It does not quote it, since it may have a password.
func CheckURL(target string) error {
	u, err := url.Parse(target)
	if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" {
		return errors.New("the webhook's URL must be a whole one, such as http://127.0.0.1:3000/webhooks")
	}
	return nil
}

// NewSender returns a Sender. With an empty target it is off.
func NewSender(target string) *Sender {
	neverRedirect := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Sender{url: target, client: &http.Client{Timeout: timeout, CheckRedirect: neverRedirect}}
}

// IsOn reports whether the Sender has a URL.
func (s *Sender) IsOn() bool {
	return s.url != ""
}

// Send returns at once. Events are delivered one at a time, in order.
func (s *Sender) Send(event Event) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delivery := s.keep(event)
	if len(s.waiting) >= maxWaiting {
		delivery.Error = fmt.Sprintf("not sent, since %d others are waiting for the receiver", maxWaiting)
		return
	}
	s.waiting = append(s.waiting, delivery)
	if !s.working {
		s.working = true
		go s.work()
	}
}

// SendNow delivers an event ahead of those that are waiting, and returns what became of it.
func (s *Sender) SendNow(ctx context.Context, event Event) Delivery {
	s.mu.Lock()
	delivery := s.keep(event)
	s.mu.Unlock()
	return s.deliver(ctx, delivery)
}

// Deliveries returns the latest deliveries, newest first.
func (s *Sender) Deliveries() []Delivery {
	s.mu.Lock()
	defer s.mu.Unlock()
	copies := make([]Delivery, 0, len(s.deliveries))
	for _, delivery := range slices.Backward(s.deliveries) {
		copies = append(copies, *delivery)
	}
	return copies
}

// Clear forgets every delivery, and drops those that are waiting.
func (s *Sender) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.deliveries = nil
	s.waiting = nil
}

// keep remembers a new delivery. Its caller holds the lock.
func (s *Sender) keep(event Event) *Delivery {
	if len(s.deliveries) == maxKept {
		s.deliveries = s.deliveries[1:]
	}
	delivery := &Delivery{Event: event}
	s.deliveries = append(s.deliveries, delivery)
	return delivery
}

func (s *Sender) work() {
	for delivery := s.takeNext(); delivery != nil; delivery = s.takeNext() {
		s.deliver(context.Background(), delivery)
	}
}

// takeNext returns nil if nothing is waiting, and the worker must then end.
func (s *Sender) takeNext() *Delivery {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.waiting) == 0 {
		s.working = false
		return nil
	}
	next := s.waiting[0]
	s.waiting = s.waiting[1:]
	return next
}

func (s *Sender) deliver(ctx context.Context, delivery *Delivery) Delivery {
	status, answer, err := s.post(ctx, delivery.Event)
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // The URL may have a secret in it.
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	delivery.Status = status
	delivery.Answer = answer
	switch {
	case err != nil:
		delivery.Error = fmt.Sprintf("%.*s", maxAnswer, err)
	case status/100 != 2:
		delivery.Error = fmt.Sprintf("the receiver answered %d", status)
	}
	return *delivery
}

func (s *Sender) post(ctx context.Context, event Event) (status int, answer string, err error) {
	// It is indented, so that a receiver that verifies anything but the raw body fails here first.
	body, err := json.MarshalIndent(event, "", "\t")
	if err != nil {
		return 0, "", err
	}
	signature, err := sign(body)
	if err != nil {
		return 0, "", err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(body))
	if err != nil {
		return 0, "", err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-Grid-Signature", signature)
	response, err := s.client.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer func() { _ = response.Body.Close() }()
	start, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // The status has decided the outcome.
	return response.StatusCode, string(start), nil
}
