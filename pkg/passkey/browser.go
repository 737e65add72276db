package passkey

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/go-webauthn/webauthn/protocol"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/loopback"
)

//go:embed browser.js
var script string

const maxReport = 256 << 10

var (
	// ErrCancelled reports a ceremony that the user cancelled.
	ErrCancelled = errors.New("cancelled in the browser")
	// ErrNoPasskey reports a login that the browser did not allow. WebAuthn
	// does not say whether it had no such passkey or the user declined.
	ErrNoPasskey = errors.New("the browser found no such passkey, or its prompt was cancelled")
)

// A Browser is an [Authenticator] that runs each ceremony on a page at
// http://localhost. The page is served on loopback only, behind a token that is
// good for one answer, for as long as the call lasts.
type Browser struct {
	// Open is given the page's URL, and must not block.
	Open func(url string)
	// Environment, such as "sandbox", is shown on the page.
	Environment string
	// Port is the page's port; zero picks a free one.
	Port int
	// Timeout bounds the wait for the user. Zero means five minutes.
	Timeout time.Duration
}

// Create implements [Authenticator].
func (b Browser) Create(ctx context.Context, r Registration) (grid.Attestation, error) {
	return create(ctx, r, localhost.ID, b.perform)
}

// Get implements [Authenticator].
func (b Browser) Get(ctx context.Context, l Login) (grid.Assertion, error) {
	return get(ctx, l, localhost.ID, b.perform)
}

// A report is what the page posts back: a credential, or a DOMException.
type report struct {
	Credential json.RawMessage `json:"credential"`
	Error      string          `json:"error"`
	Message    string          `json:"message"`
}

func (b Browser) perform(ctx context.Context, c ceremony, accept func([]byte, string) error) error {
	server, err := loopback.Listen(ctx, localhost.ID, b.Port)
	if err != nil {
		return fmt.Errorf("serving the passkey page: %w", err)
	}
	defer server.Close()

	path := "/" + rand.Text()
	var used atomic.Bool
	// The handler passes its report here and waits for the verdict, so that
	// accept never runs after this call has returned.
	reports, verdicts := make(chan report, 1), make(chan error, 1)
	defer close(verdicts)
	server.Serve(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var posted report
		switch {
		case subtle.ConstantTimeCompare([]byte(r.URL.Path), []byte(path)) != 1 || used.Load():
			http.NotFound(w, r)
		case r.Method == http.MethodGet:
			b.page(c).Write(w, http.StatusOK)
		case r.Method != http.MethodPost || json.NewDecoder(http.MaxBytesReader(w, r.Body, maxReport)).Decode(&posted) != nil:
			http.Error(w, "Bad request", http.StatusBadRequest)
		case used.Swap(true):
			http.NotFound(w, r)
		default:
			reports <- posted
			if err, heard := <-verdicts; !heard || err != nil && posted.Error == "" {
				http.Error(w, "gridauth did not accept the answer", http.StatusBadRequest)
			}
		}
	}))
	b.Open(server.Origin() + path)

	posted, err := loopback.Await(ctx, reports, b.Timeout)
	if err != nil {
		return err
	}
	if err = posted.failure(c); err == nil {
		err = accept(posted.Credential, server.Origin())
	}
	verdicts <- err
	return err
}

func (r report) failure(c ceremony) error {
	switch {
	case r.Error == "":
		return nil
	case r.Error == "NotAllowedError" && c.kind == protocol.AssertCeremony:
		return ErrNoPasskey
	case r.Error == "NotAllowedError" || r.Error == "AbortError":
		return ErrCancelled
	case r.Error == "InvalidStateError":
		return errors.New("that authenticator already has a passkey for this account")
	default:
		return fmt.Errorf("the browser failed: %s: %s", r.Error, r.Message)
	}
}

func (b Browser) page(c ceremony) loopback.Page {
	p := loopback.Page{
		Title:  "Log in with a passkey",
		Facts:  []loopback.Fact{{Label: "Account", Value: c.accountID}, {Label: "Passkey", Value: c.nickname}},
		State:  loopback.Ready,
		Status: "This gives your terminal a session that can act on the account. Continue only if you just ran gridauth.",
		Action: "Use passkey",
		Data:   string(c.options),
		Script: script,
	}
	if c.kind == protocol.CreateCeremony {
		p.Title, p.Action = "Add a passkey", "Create passkey"
		p.Status = "The new passkey will be able to log in to the account. Continue only if you just ran gridauth."
	}
	if b.Environment != "" {
		p.Facts = append(p.Facts, loopback.Fact{Label: "Environment", Value: b.Environment})
	}
	return p
}
