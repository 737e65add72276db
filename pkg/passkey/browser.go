package passkey

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/go-webauthn/webauthn/protocol"

	"gridauth/pkg/browser"
	"gridauth/pkg/grid"
	"gridauth/pkg/internal/loopback"
)

//go:embed browser.js
var script string

var (
	// ErrCancelled reports a ceremony that the user cancelled.
	ErrCancelled = errors.New("cancelled in the browser")
	// ErrNoPasskey reports a login that the browser did not allow. WebAuthn
	// does not say whether it had no such passkey or the user declined.
	ErrNoPasskey = errors.New("the browser found no such passkey, or its prompt was cancelled")
)

// A Browser is an [Authenticator] that runs each ceremony on a page at http://localhost.
type Browser struct {
	// Link is where the page is shown.
	Link *browser.Link
	// Customer, if set, is the name that the page gives the account's holder.
	Customer string
	// Environment, such as "sandbox", is shown on the page.
	Environment string
	// Port is the page's port; zero takes the link's.
	Port int
}

// Create implements [Authenticator].
func (b Browser) Create(ctx context.Context, r Registration) (grid.Attestation, error) {
	return create(ctx, r, localhost.ID, b.perform)
}

// Get implements [Authenticator].
func (b Browser) Get(ctx context.Context, l Login) (grid.Assertion, error) {
	return get(ctx, l, localhost.ID, b.perform)
}

// A pageReply is what the page posts back: a credential, or a DOMException.
type pageReply struct {
	Credential json.RawMessage `json:"credential"`
	Error      string          `json:"error"`
	Message    string          `json:"message"`
}

func (b Browser) perform(ctx context.Context, c ceremony, accept acceptFunc) error {
	port, err := b.Link.Listen(ctx, b.Port)
	if err != nil {
		return fmt.Errorf("serving the passkey page: %w", err)
	}
	r, err := loopback.Ask[pageReply](ctx, b.Link, b.page(c))
	if err != nil {
		return err
	}
	if err := r.failure(c); err != nil {
		return err
	}
	return accept(r.Credential, fmt.Sprintf("%s:%d", localhost.Origin, port))
}

// failure returns the error that a DOMException stands for, or nil if there was none.
func (r pageReply) failure(c ceremony) error {
	switch {
	case r.Error == "":
		return nil
	case r.Error == "NotAllowedError" && c.kind == protocol.AssertCeremony:
		return ErrNoPasskey
	case r.Error == "NotAllowedError" || r.Error == "AbortError":
		return ErrCancelled
	case r.Error == "InvalidStateError":
		return errors.New("that authenticator already has a passkey for this account; " +
			"log in with that one, or choose another device or security key")
	default:
		return fmt.Errorf("the browser failed: %s: %s", r.Error, r.Message)
	}
}

func (b Browser) page(c ceremony) loopback.Page {
	p := loopback.Page{
		Title: "Log in with a passkey",
		Facts: []loopback.Fact{
			{Label: "Customer", Value: b.Customer},
			{Label: "Account", Value: c.accountID},
			{Label: "Passkey", Value: c.nickname},
			{Label: "Environment", Value: b.Environment},
		},
		Status: "This gives your terminal a session that can act on the account.",
		Action: "Use passkey",
		Data:   string(c.options),
		Script: script,
	}
	if c.kind == protocol.CreateCeremony {
		p.Title = "Add a passkey"
		p.Status = "The new passkey will be able to log in to the account."
		p.Action = "Create passkey"
	}
	p.Status += " Continue only if you just ran gridauth."
	return p
}
