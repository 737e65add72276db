package evm

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"os"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"

	"gridauth/pkg/internal/softkey"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

const softwareVersion = 1

// ErrNotHeld reports a wallet that [Software] has no key for.
var ErrNotHeld = errors.New("this machine has no software key for that wallet")

// Software is a [Wallet] with no hardware behind it and nobody to ask: whoever
// can read its keystore can log in. It is for scripts and CI.
//
// A wallet is one keystore entry, named after its address. A small file in Dir
// says which store has it, so that [Software.Holds] need not open a keyring.
//
// Grid does not list a credential's address, so Software also remembers those,
// for wallets of every source: see [Software.Bind].
type Software struct {
	Dir  string
	Keys *keystore.Store
	// Notify, if set, is told when a damaged file is set aside.
	Notify func(message string)
}

type softwareKey struct {
	Version    int    `json:"version"`
	PrivateKey string `json:"privateKey"`
}

func entryName(a Address) string { return "evm-" + hex.EncodeToString(a.bytes[:]) }

func (s *Software) store() softkey.Store[softwareKey] {
	return softkey.Store[softwareKey]{
		Dir:     s.Dir,
		Keys:    s.Keys,
		Notify:  s.Notify,
		Noun:    "software wallet",
		Version: softwareVersion,
		NotHeld: ErrNotHeld,
	}
}

// Holds reports whether the wallet's key is here.
func (s *Software) Holds(a Address) bool { return s.store().Holds(entryName(a)) }

// Address implements [Wallet]. Each call makes a new wallet, whose key is
// stored before it returns.
func (s *Software) Address(ctx context.Context, r Request) (Address, error) {
	if !r.Address.IsZero() {
		return Address{}, errors.New("a software wallet is always a new one, so its address cannot be chosen")
	}
	key, err := secp256k1.GeneratePrivateKey()
	if err != nil {
		return Address{}, err
	}
	a := newPublicKey(key.PubKey()).Address()
	stored := softwareKey{Version: softwareVersion, PrivateKey: hex.EncodeToString(key.Serialize())}
	if err := s.store().Create(ctx, entryName(a), stored); err != nil {
		return Address{}, err
	}
	if err := s.noteNickname(ctx, r, a); err != nil {
		_ = s.Forget(context.WithoutCancel(ctx), a)
		return Address{}, err
	}
	return a, nil
}

// PersonalSign implements [Wallet], with the key of r's address.
func (s *Software) PersonalSign(ctx context.Context, r Request, message string) (Signature, error) {
	if r.Address.IsZero() {
		return Signature{}, ErrNotHeld
	}
	name := entryName(r.Address)
	held, err := s.store().Load(ctx, name, nil)
	if err != nil {
		return Signature{}, err
	}
	raw, err := hex.DecodeString(held.PrivateKey)
	key := secp256k1.PrivKeyFromBytes(raw)
	if err != nil || newPublicKey(key.PubKey()).Address() != r.Address {
		return Signature{}, fmt.Errorf("keystore entry %s is %w", name, statefile.ErrDamaged)
	}
	return sign(key, message)
}

// Forget destroys a wallet's key, if it is here.
func (s *Software) Forget(ctx context.Context, a Address) error {
	return s.store().Forget(ctx, entryName(a))
}

// CountOutsideLock returns how many keys are in the keyring, though the keystore has an identity.
func (s *Software) CountOutsideLock() (int, error) { return s.store().CountOutsideLock() }

// ForgetAll destroys every key that is here, and then every binding.
func (s *Software) ForgetAll(ctx context.Context) error {
	if err := s.store().ForgetAll(ctx); err != nil {
		return err
	}
	return os.RemoveAll(s.bindingsDir())
}
