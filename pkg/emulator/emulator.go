// Package emulator is a local Grid, for developing and testing against.
//
// An [Emulator] is an [net/http.Handler] that serves the Global Account routes of
// Grid's REST API, in any of its three protocols. It is strict: it checks Basic
// auth, decrypts sealed codes, verifies stamps, passkeys and token claims, binds
// each request id to one request, expires things by a clock that tests can move,
// and enforces the rules of an account. As in Grid's sandbox, every one-time
// code is [OTP], and an ID token needs no valid signature.
//
// It starts with one ready account, [AccountID], which has an email credential.
// Its keys and wallets are worthless, and it was written from Grid's published
// descriptions, not from the live service.
package emulator

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"sync"
	"time"

	"gridauth/pkg/statefile"
)

// What a client needs to reach an emulator and its ready account.
const (
	// BasePath is where Grid serves its API. The emulator serves the root too.
	BasePath     = "/grid/2025-10-13"
	ClientID     = "emulator"
	ClientSecret = "not-a-real-secret" //nolint:gosec // Published, and guards nothing.
	AccountID    = "InternalAccount:019542f5-b3e7-7d02-8a5c-4f6e1b2d9c31"
	OTP          = "000000"
)

// A Protocol is Grid's behaviour at a date.
type Protocol string

// The protocols.
const (
	// May2026 takes codes in plain text, and always seals session keys.
	May2026 Protocol = "2026-05"
	// August2026 takes sealed codes, gives client-held sessions, and has SMS
	// credentials and delegated keys.
	August2026 Protocol = "2026-08"
	// December2026 lets sessions outlive their credential, takes only compressed
	// keys, and has EVM wallets, administrators, renaming, accounts with no
	// wallet and verified contact changes. It refuses any parameter that it
	// does not know.
	December2026 Protocol = "2026-12"
	// Latest is another name for the newest protocol, now [December2026].
	Latest Protocol = "latest"
)

func protocols() []Protocol { return []Protocol{May2026, August2026, December2026} }

// An ErrorShape is the JSON of an error.
type ErrorShape string

// The error shapes.
const (
	Described  ErrorShape = "described" // {status, code, message}, as in Grid's API description
	Live       ErrorShape = "live"      // {code, reason}, as the live service sends
	BothShapes ErrorShape = "both"      // all four fields
)

// maxAccounts bounds Config.Accounts.
const maxAccounts = 100_000

const (
	formatVersion = 1
	maxBody       = 1 << 20
)

// Config configures an [Emulator]. The zero value is ready to use.
type Config struct {
	// Protocol defaults to [August2026].
	Protocol Protocol
	// Accounts is how many accounts to start with, the ready one first: 1 by
	// default, and 100,000 at most.
	Accounts int
	// ErrorShape defaults to [BothShapes].
	ErrorShape ErrorShape
	// KeepRefreshed leaves a session active after it is refreshed. Grid does
	// not document which it does.
	KeepRefreshed bool
	// HostedSandbox takes the shortcuts of Grid's hosted sandbox: the literal
	// sandbox-valid-signature passes for a stamp, exports are unsigned, and in
	// [May2026] a sealed session key is random bytes.
	HostedSandbox bool
	// RequireConsent refuses to create a customer who has not accepted the End
	// User Terms and, in [December2026], the accountholder agreement.
	RequireConsent bool

	// StateFile, if set, keeps the state on disk under a lock, so that several
	// processes share it. Once the file exists, the settings in it override the
	// ones above, until [Emulator.Reset].
	StateFile string
	// Notify, if set, lets a damaged StateFile be set aside, and is told of it.
	// Without it a damaged file is an error.
	Notify func(message string)
}

// An Emulator is a local Grid. It is safe for concurrent use.
type Emulator struct {
	config Config
	routes []route
	file   statefile.File[snapshot]

	mu    sync.Mutex
	state *state // without a StateFile
}

// New returns an Emulator.
func New(config Config) (*Emulator, error) {
	config.Protocol = cmp.Or(config.Protocol, August2026)
	if config.Protocol == Latest {
		config.Protocol = December2026
	}
	config.ErrorShape = cmp.Or(config.ErrorShape, BothShapes)
	config.Accounts = cmp.Or(config.Accounts, 1)
	switch {
	case !slices.Contains(protocols(), config.Protocol):
		return nil, fmt.Errorf("the protocol is %s, %s, %s or %s, not %q", May2026, August2026, December2026, Latest, config.Protocol)
	case !slices.Contains([]ErrorShape{Described, Live, BothShapes}, config.ErrorShape):
		return nil, fmt.Errorf("the error shape is %s, %s or %s, not %q", Described, Live, BothShapes, config.ErrorShape)
	case config.Accounts < 1 || config.Accounts > maxAccounts:
		return nil, fmt.Errorf("the number of accounts is 1 to %d, not %d", maxAccounts, config.Accounts)
	}
	e := &Emulator{config: config, routes: routes()}
	if config.StateFile == "" {
		e.state = config.start().state()
		return e, nil
	}
	e.file = statefile.File[snapshot]{Path: config.StateFile, Version: formatVersion, Notify: config.Notify}
	if _, err := e.file.Peek(); err != nil && (config.Notify == nil || !errors.Is(err, statefile.ErrDamaged)) {
		return nil, err
	}
	return e, nil
}

// with runs use on the state, and stores the state afterwards if writes is set.
func (e *Emulator) with(ctx context.Context, writes bool, use func(*state)) error {
	if e.config.StateFile == "" {
		e.mu.Lock()
		defer e.mu.Unlock()
		use(e.state)
		e.state.save()
		return nil
	}
	var (
		s      *snapshot
		err    error
		unlock = func() {}
	)
	if writes {
		s, unlock, err = e.file.Lock(ctx)
	} else {
		s, err = e.file.Read(ctx)
	}
	if err != nil {
		return err
	}
	defer unlock()
	if s == nil {
		s = e.config.start()
	}
	state := s.state()
	if use(state); !writes {
		return nil
	}
	state.save()
	return e.file.Write(&snapshot{*state.platform, state.store.(*memory).accounts})
}

// Advance moves the emulator's clock, which its Date headers show. Over HTTP,
// POST {"advance": "16m"} to /_emulator/clock.
func (e *Emulator) Advance(ctx context.Context, d time.Duration) error {
	return e.with(ctx, true, func(s *state) { s.ClockOffset += d })
}

// Reset returns the emulator to how its [Config] starts it.
func (e *Emulator) Reset(ctx context.Context) error {
	return e.with(ctx, true, func(s *state) { *s = *e.config.start().state() })
}

// ServeHTTP implements [net/http.Handler].
func (e *Emulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status, body := e.serve(r, w.Header())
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
	status, body := e.serve(r, header)
	return &http.Response{
		Status: fmt.Sprint(status, " ", http.StatusText(status)), StatusCode: status,
		Proto: "HTTP/1.1", ProtoMajor: 1, ProtoMinor: 1,
		Header: header, Body: io.NopCloser(bytes.NewReader(body)), ContentLength: int64(len(body)), Request: r,
	}, nil
}

func (e *Emulator) serve(r *http.Request, header http.Header) (status int, body []byte) {
	x := &exchange{request: r, header: header, now: time.Now()}
	var readErr error
	if r.Body != nil {
		x.body, readErr = io.ReadAll(http.MaxBytesReader(nil, r.Body, maxBody))
		_ = r.Body.Close()
	}
	var answer reply
	inForce := e.config.settings()
	err := e.with(r.Context(), r.Method != http.MethodGet, func(s *state) {
		x.state, x.now, inForce = s, time.Now().Add(s.ClockOffset), s.settings
		if readErr != nil {
			answer = invalid("the body is cut short, or over 1 MiB")
		} else {
			answer = x.dispatch(e.routes)
		}
	})
	if err != nil {
		answer = internalError(err)
	}
	header.Set("Date", x.now.UTC().Format(http.TimeFormat))
	if body = answer.encode(inForce); body != nil {
		header.Set("Content-Type", "application/json")
	}
	return answer.status, body
}
