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
// under /_emulator too.
//
// Its keys and wallets are worthless, and it was written from Grid's published
// descriptions, not from the live service.
package emulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	// sandbox-valid-signature passes for a stamp and sandbox-valid-passkey-signature
	// for an assertion's, exports are unsigned, and in [May2026] a sealed session
	// key is random bytes.
	HostedSandbox bool
	// RequireConsent refuses to create a customer who has not accepted the End
	// User Terms and, in [December2026], the accountholder agreement.
	RequireConsent bool
	// RandomCodes sends codes that only [Emulator.Inbox] tells, in place of [OTP].
	RandomCodes bool
	// ChallengeLimit, if set, is how many challenges a credential may have in a
	// minute before they get 429.
	ChallengeLimit int
	// Seed, if set, has more accounts to start with.
	Seed *Seed

	// StateFile, if set, keeps the state on disk under a lock, so that several
	// processes share it. It is two files: this one, and a database with .db
	// added to the name. Once they exist, the settings in them override the ones
	// above, until [Emulator.Reset].
	StateFile string
	// Notify, if set, lets a damaged StateFile be set aside, and is told of it.
	// Without it a damaged file is an error.
	Notify func(message string)
	// ReadOnly answers only GET requests, and never writes, whatever it finds on disk.
	ReadOnly bool

	// OnRequest, if set, is told of each request before its reply is sent. It may
	// be called from several goroutines at once.
	OnRequest func(Request)
}

// An Emulator is a local Grid. It is safe for concurrent use.
type Emulator struct {
	config  Config
	routes  []route
	file    stateFile
	journal journal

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
	case config.ChallengeLimit < 0:
		return nil, fmt.Errorf("the limit on challenges is 0 or more, not %d", config.ChallengeLimit)
	}
	e, from := &Emulator{config: config, routes: routes()}, config.origin()
	if config.StateFile == "" {
		s, err := from.start()
		if err != nil {
			return nil, err
		}
		e.state = s.load(from).state
		return e, nil
	}
	if _, err := from.seeded(time.Time{}); err != nil {
		return nil, err
	}
	if e.file = (stateFile{path: config.StateFile, fresh: from}); !config.ReadOnly {
		e.file.notify = config.Notify
	}
	if _, err := e.file.file().Peek(); err != nil && (e.file.notify == nil || !errors.Is(err, statefile.ErrDamaged)) {
		return nil, err
	}
	return e, nil
}

var errReadOnly = errors.New("the emulator is read-only")

// with runs use on the state, and stores the state afterwards if writes is set.
func (e *Emulator) with(ctx context.Context, writes bool, use func(*state)) error {
	if writes && e.config.ReadOnly {
		return errReadOnly
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.config.StateFile != "" {
		return e.file.with(ctx, writes, use)
	}
	use(e.state)
	e.state.save()
	return nil
}
