// Package emulator is a local Grid, for developing and testing against.
//
// An [Emulator] is an [net/http.Handler] that serves the Global Account routes of
// Grid's REST API, in any of its three protocols. It is strict: it checks Basic
// auth, decrypts sealed codes, verifies stamps, passkeys and token claims, binds
// each request id to one request, expires things by a clock that tests can move,
// and enforces the rules of an account. As in Grid's sandbox, every one-time
// code is [OTP], and an ID token needs no valid signature.
//
// It starts with one ready account, [AccountID], which has an email credential,
// and with those of a [Seed]. A test can read its [Emulator.Inbox] and its
// [Emulator.Requests], set a [Fault], and reset it; each of these has a route
// under /_emulator too. A browser finds a read-only page at /_emulator/.
//
// Its keys and wallets are worthless, and it was written from Grid's published
// descriptions, not from the live service.
package emulator

import (
	"bytes"
	"fmt"
	"io"
	"net/http"

	"gridauth/pkg/emulator/internal/routes"
	"gridauth/pkg/emulator/internal/store"
	"gridauth/pkg/emulator/internal/webhook"
	"gridauth/pkg/walletkey"
)

// The types and constants of this package are written out, not aliased to those
// of the internal packages, so that "go doc" shows their fields and values.

// What a client needs to reach an emulator and its ready account.
const (
	// BasePath is where Grid serves its API. The emulator serves the root too.
	BasePath     = "/grid/2025-10-13"
	ClientID     = "emulator"
	ClientSecret = "not-a-real-secret" //nolint:gosec // Published, and guards nothing.
	AccountID    = "InternalAccount:019542f5-b3e7-7d02-8a5c-4f6e1b2d9c31"
	OTP          = "000000"
)

// Signer returns the key that signs every emulator's OTP targets and exports, where production
// has Turnkey's. Anyone can work out its private half, so trust it only in a test.
func Signer() walletkey.PublicKey {
	return routes.EnclaveKey().Public()
}

// An Emulator is a local Grid. It is safe for concurrent use.
type Emulator struct {
	store  *store.Store
	server *routes.Server
}

// New returns an Emulator.
func New(config Config) (*Emulator, error) {
	config = config.withDefaults()
	if err := config.check(); err != nil {
		return nil, err
	}
	opened, err := store.Open(store.Options{
		Origin:   config.origin(),
		Path:     config.StateFile,
		Notify:   config.Notify,
		ReadOnly: config.ReadOnly,
	})
	if err != nil {
		return nil, err
	}
	server := routes.NewServer(opened, webhook.NewSender(config.Webhook), func(entry routes.LogEntry) {
		if config.OnRequest != nil {
			config.OnRequest(requestOf(entry))
		}
	})
	return &Emulator{store: opened, server: server}, nil
}

// ServeHTTP implements [net/http.Handler].
func (e *Emulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status, body, err := e.server.Serve(r, w.Header())
	if err != nil {
		panic(http.ErrAbortHandler) // This tells net/http to drop the connection.
	}
	w.WriteHeader(status)
	_, _ = w.Write(body)
}

// RoundTrip implements [net/http.RoundTripper], answering a request for any
// host with no network in between.
func (e *Emulator) RoundTrip(r *http.Request) (*http.Response, error) {
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	header := http.Header{}
	status, body, err := e.server.Serve(r, header)
	if err != nil {
		return nil, err
	}
	return &http.Response{
		Status:        fmt.Sprintf("%d %s", status, http.StatusText(status)),
		StatusCode:    status,
		Proto:         "HTTP/1.1",
		ProtoMajor:    1,
		ProtoMinor:    1,
		Header:        header,
		Body:          io.NopCloser(bytes.NewReader(body)),
		ContentLength: int64(len(body)),
		Request:       r,
	}, nil
}
