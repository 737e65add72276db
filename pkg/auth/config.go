package auth

import (
	"context"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/passkey"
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
