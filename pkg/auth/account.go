// Package auth runs the flows of a Grid Global Account from start to finish:
// logging in, adding and revoking credentials, refreshing and ending sessions,
// and every other action that needs a stamp.
//
// An [Account] makes the keys, keeps them in a keystore, and picks the session
// that signs. Three rules hold throughout:
//
//   - A key is stored before Grid hears of it, and is deleted only when its
//     successor is stored or its session is over.
//   - A payload is read before it is stamped. One that cannot be shown to be what
//     was asked for is [ErrUnexpectedPayload], and nothing is sent.
//   - An effect is looked for, not assumed. Every change ends as done, not done
//     or unknown, and the account's [Ledger] says which. Not done takes proof.
//
// Any number of processes can work on one account at once: they take turns. An
// Account itself is not safe for concurrent use.
//
// The names that the examples show keep working in later releases. Others may
// change. What this package and its siblings store stays readable.
package auth

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
	"gridauth/pkg/walletkey"
)

// A KeyMode says who makes a session's key.
type KeyMode string

// The key modes.
const (
	// Auto is ClientHeld where Grid takes it, and otherwise Sealed.
	Auto KeyMode = "auto"
	// ClientHeld insists on a key that never leaves this machine. It refuses a
	// sealed key, and a code that would have to go unsealed.
	ClientHeld KeyMode = "client-held"
	// Sealed asks Grid to make the key and seal it to this machine.
	Sealed KeyMode = "sealed"
)

// Config configures an [Account].
type Config struct {
	Client *grid.Client
	// AccountID is InternalAccount:<uuid>.
	AccountID string
	// CustomerID, if it is known, saves searching for the account's customer.
	CustomerID string
	// WalletAccountIDs, if they are known, are all the accounts of the customer's
	// wallet. They save a call to [Account.Wallet].
	WalletAccountIDs []string
	Keys             *keystore.Store
	// Dir is the folder for the records of package session.
	Dir string

	// Sandbox says that the API credentials are a sandbox's, which no reply
	// does. Envelopes then need no pinned signer, and a session key that does
	// not decrypt gives way to the sandbox's literal signature. A payload of an
	// unknown type is signed, with a notice.
	Sandbox bool
	// EmulatorSigner, if set, takes the place of the pinned signers, so that an emulator
	// can rehearse production. It has no effect unless the client's URL is on loopback.
	EmulatorSigner *walletkey.PublicKey
	// KeyMode defaults to [Auto].
	KeyMode KeyMode
	// AllowActivities are activity types that this release does not know, or
	// [Unreadable], to sign all the same. A known type can be allowed only where
	// Grid does not document the payload: see [OtherActivityError].
	AllowActivities []string
	// ConfirmUnknown, if set, decides on any other payload of an unknown type.
	// An error from it ends the action with nothing signed.
	ConfirmUnknown func(ctx context.Context, payload string, unknown *UnknownActivityError) error
	// Passkeys, if set, loses the key of a passkey that is revoked.
	Passkeys *passkey.Software
	// Wallets, if set, remembers the address of each EVM wallet that is added or
	// logs in, and loses the key of one that is revoked.
	Wallets *evm.Software
	// Ledger gets an entry for each change. If it is nil, the account has one of its own.
	Ledger *Ledger
	// Record, if set, is told of each signed action before its stamp leaves,
	// which an error prevents, and again when the outcome is known.
	Record func(Action) error
	// Notify, if set, is told of things that the user should know and that are not errors.
	Notify func(message string)
}

// An Account is one Global Account, as seen from this machine.
type Account struct {
	config   Config
	client   *grid.Client
	store    *session.Store
	ledger   *Ledger
	generate func() (*walletkey.PrivateKey, error)
	// authorized is the signer that a confirmation showed. The action that
	// follows takes its key from here, so that the keystore is asked once.
	authorized *signer
	// recordRead is set once the record has told what it knows of the customer.
	recordRead bool
	// wallet has this account's id, and then those of the wallet's other accounts
	// that it has met. walletKnown is set once there is no need to look for more.
	wallet      []string
	walletKnown bool
	// gaveUpOnSiblings is set once a search for them has failed, since one is enough.
	gaveUpOnSiblings bool
}

// New returns an Account. It sends and opens nothing.
func New(config Config) *Account {
	config.KeyMode = cmp.Or(config.KeyMode, Auto)
	if config.Notify == nil {
		config.Notify = func(string) {}
	}
	if config.Record == nil {
		config.Record = func(Action) error { return nil }
	}
	c := config.Client
	store := session.NewStore(config.Dir, c.BaseURL(), c.ClientID(), config.Keys, config.Notify)
	a := &Account{
		config:      config,
		client:      c,
		store:       store,
		generate:    walletkey.Generate,
		ledger:      cmp.Or(config.Ledger, new(Ledger)),
		wallet:      []string{config.AccountID},
		walletKnown: len(config.WalletAccountIDs) > 0,
	}
	for _, id := range config.WalletAccountIDs {
		a.addToWallet(id)
	}
	return a
}

// ID returns the account's id.
func (a *Account) ID() string { return a.config.AccountID }

// Ledger returns the record of the account's changes.
func (a *Account) Ledger() *Ledger { return a.ledger }

func (a *Account) errUnknownAccount() error { return UnknownAccount(a.ID()) }

// now is the time by Grid's clock, as last seen if no reply has come yet.
func (a *Account) now(state *session.State) time.Time {
	if _, known := a.client.ClockOffset(); known {
		return a.client.Now()
	}
	return time.Now().Add(state.ClockOffset)
}

const (
	// keepCode is how long a pending code is kept. A platform can let one last a
	// day, and until then Grid is the judge.
	keepCode = 24 * time.Hour
	// keepNonce is how long a key waits for its ID token.
	keepNonce = time.Hour
	// keepPayment is how long a try at a quote is remembered, which is longer than a quote lasts.
	keepPayment = 30 * 24 * time.Hour
	// keepJob is how long a revocation that was cut short can be finished by its credential's name.
	keepJob = 30 * 24 * time.Hour
)

// save writes the record, less what has expired. It finishes even after an
// interrupt, since by then the record may have the only trace of a session.
func (a *Account) save(ctx context.Context, l *session.Locked) error {
	a.expire(l)
	l.CustomerID = cmp.Or(a.config.CustomerID, l.CustomerID)
	return l.Save(context.WithoutCancel(ctx))
}

// expire drops what has run out, but never on the word of this machine's clock alone.
func (a *Account) expire(l *session.Locked) {
	offset, known := a.client.ClockOffset()
	if !known {
		return
	}
	l.ClockOffset = offset
	now := a.client.Now()
	l.Sessions = slices.DeleteFunc(l.Sessions, func(h session.Session) bool { return now.After(h.Grid.ExpiresAt) })
	l.OTPs = slices.DeleteFunc(l.OTPs, func(o session.OTP) bool { return now.Sub(o.SentAt) > keepCode })
	l.Nonces = slices.DeleteFunc(l.Nonces, func(n session.Nonce) bool { return now.Sub(n.At) > keepNonce })
	l.Payments = slices.DeleteFunc(l.Payments, func(p session.Payment) bool { return now.Sub(p.At) > keepPayment })
	l.Jobs = slices.DeleteFunc(l.Jobs, func(j session.Job) bool { return now.Sub(j.At) > keepJob })
	if l.ContactChange != nil && now.Sub(l.ContactChange.OTP.SentAt) > keepCode {
		l.ContactChange = nil
	}
}

// lock locks and reads the record.
func (a *Account) lock(ctx context.Context) (*session.Locked, error) {
	return a.lockIn(ctx, a.store, a.ID())
}

// lockIn locks and reads a store's record of one of the wallet's accounts.
func (a *Account) lockIn(ctx context.Context, store *session.Store, accountID string) (*session.Locked, error) {
	l, err := store.Lock(ctx, accountID)
	if err != nil {
		return nil, err
	}
	l.AccountID = accountID
	a.noteCustomer(&l.State)
	return l, nil
}

// update makes one change to the record.
func (a *Account) update(ctx context.Context, change func(*session.State)) error {
	l, err := a.lock(ctx)
	if err != nil {
		return err
	}
	defer l.Unlock()
	change(&l.State)
	return a.save(ctx, l)
}

// warnUnsaved tells of a failure to update this machine's own files. What Grid
// has done is done, so that must not pass for a failure of the change.
func (a *Account) warnUnsaved(err error) {
	if err != nil {
		a.config.Notify("could not update this machine's records: " + err.Error())
	}
}

func (a *Account) loadKey(ctx context.Context, ref keystore.Ref) (*walletkey.PrivateKey, error) {
	secret, err := a.config.Keys.Get(ctx, ref)
	if err != nil {
		return nil, err
	}
	key, err := walletkey.ParsePrivateKey(secret)
	if err != nil {
		return nil, fmt.Errorf("%w: %s is %w", keystore.ErrNotFound, ref.Name, err)
	}
	return key, nil
}

// trust parses an envelope and, outside a sandbox, insists on its pinned signer.
func (a *Account) trust(what, bundle string, signer walletkey.PublicKey) (*walletkey.Envelope, error) {
	envelope, err := walletkey.ParseEnvelope(bundle)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	if a.config.EmulatorSigner != nil && grid.IsLoopback(a.config.Client.BaseURL()) {
		signer = *a.config.EmulatorSigner
	}
	if !a.config.Sandbox {
		if err := envelope.Verify(signer); err != nil {
			return nil, fmt.Errorf("%s %w: %w", what, ErrUntrusted, err)
		}
	}
	return envelope, nil
}
