package passkey

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/softkey"
	"gridauth/pkg/keystore"
	"gridauth/pkg/walletkey"
)

const softwareVersion = 1

// ErrNotHeld reports a passkey that the software authenticator has no key for.
var ErrNotHeld = errors.New("this machine has no software key for that passkey")

// Software is an ES256 [Authenticator] with no hardware behind it and nobody to
// ask: whoever can read its keystore can log in. It is for scripts and CI.
//
// A passkey is one self-contained keystore entry, named after its credential
// id. A small file in Dir says which store has it, so that [Software.Holds]
// need not open a keyring.
type Software struct {
	Dir  string
	Keys *keystore.Store
	// RelyingParty is the site of new passkeys. If set, it also overrides the
	// site that a passkey remembers.
	RelyingParty RelyingParty
	// Notify, if set, is told when a damaged file is set aside.
	Notify func(message string)
}

type softwareKey struct {
	Version int `json:"version"`
	RelyingParty
	PrivateKey string `json:"privateKey"`
	Counter    uint32 `json:"counter"`
}

func entryName(passkeyID string) string {
	sum := sha256.Sum256([]byte(strings.TrimRight(passkeyID, "=")))
	return fmt.Sprintf("passkey-%x", sum[:16])
}

func (s *Software) store() softkey.Store[softwareKey] {
	return softkey.Store[softwareKey]{
		Dir:     s.Dir,
		Keys:    s.Keys,
		Notify:  s.Notify,
		Noun:    "software passkey",
		Version: softwareVersion,
		NotHeld: ErrNotHeld,
	}
}

// Holds reports whether the passkey was made by this authenticator.
func (s *Software) Holds(passkeyID string) bool {
	return s.store().Holds(entryName(passkeyID))
}

// Create implements [Authenticator]. The key is stored before it returns.
func (s *Software) Create(ctx context.Context, r Registration) (grid.Attestation, error) {
	key, err := walletkey.Generate()
	if err != nil {
		return grid.Attestation{}, err
	}
	id := random(32)
	party := cmp.Or(s.RelyingParty, localhost)
	object, err := attestationObject(party, id, key.Public())
	if err != nil {
		return grid.Attestation{}, err
	}
	client, err := json.Marshal(clientData{Type: protocol.CreateCeremony, Challenge: r.Challenge, Origin: party.Origin})
	if err != nil {
		return grid.Attestation{}, err
	}
	stored := softwareKey{Version: softwareVersion, RelyingParty: party, PrivateKey: key.Reveal()}
	if err := s.store().Create(ctx, entryName(encode(id)), stored); err != nil {
		return grid.Attestation{}, err
	}
	return grid.Attestation{
		CredentialID:      encode(id),
		ClientDataJSON:    encode(client),
		AttestationObject: encode(object),
		Transports:        []string{"internal"},
	}, nil
}

// Get implements [Authenticator]. Each call stores a higher counter before it
// signs. The caller must make sure that Grid sees the counters in order.
func (s *Software) Get(ctx context.Context, l Login) (grid.Assertion, error) {
	held, err := s.store().Load(ctx, entryName(l.PasskeyID), func(k *softwareKey) { k.Counter++ })
	if err != nil {
		return grid.Assertion{}, err
	}
	key, err := walletkey.ParsePrivateKey(held.PrivateKey)
	if err != nil {
		return grid.Assertion{}, fmt.Errorf("the software passkey's key is %w", err)
	}
	party := cmp.Or(s.RelyingParty, held.RelyingParty)
	client, err := json.Marshal(clientData{Type: protocol.AssertCeremony, Challenge: l.Challenge, Origin: party.Origin})
	if err != nil {
		return grid.Assertion{}, err
	}
	data := authenticatorData(party, 0, held.Counter)
	clientHash := sha256.Sum256(client)
	signature, err := key.Sign(slices.Concat(data, clientHash[:]))
	if err != nil {
		return grid.Assertion{}, err
	}
	return grid.Assertion{
		CredentialID:      l.PasskeyID,
		ClientDataJSON:    encode(client),
		AuthenticatorData: encode(data),
		Signature:         encode(signature),
	}, nil
}

// Forget destroys a passkey's key, if this authenticator holds it.
func (s *Software) Forget(ctx context.Context, passkeyID string) error {
	return s.store().Forget(ctx, entryName(passkeyID))
}

// CountOutsideLock returns how many keys are in the keyring, though the keystore has an identity.
func (s *Software) CountOutsideLock() (int, error) { return s.store().CountOutsideLock() }

// ForgetAll destroys every key that this authenticator holds.
func (s *Software) ForgetAll(ctx context.Context) error { return s.store().ForgetAll(ctx) }

// authenticatorData is the fixed part of WebAuthn §6.1. It claims presence and
// verification, which here mean access to the keystore.
func authenticatorData(party RelyingParty, extra protocol.AuthenticatorFlags, counter uint32) []byte {
	hash := sha256.Sum256([]byte(party.ID))
	flags := protocol.FlagUserPresent | protocol.FlagUserVerified | extra
	data := append(hash[:], byte(flags))
	return binary.BigEndian.AppendUint32(data, counter)
}

// attestationObject is WebAuthn §6.5 in the format "none".
func attestationObject(party RelyingParty, id []byte, key walletkey.PublicKey) ([]byte, error) {
	point := key.Bytes()
	cose, err := webauthncbor.Marshal(webauthncose.EC2PublicKeyData{
		PublicKeyData: webauthncose.PublicKeyData{
			KeyType:   int64(webauthncose.EllipticKey),
			Algorithm: int64(webauthncose.AlgES256),
		},
		Curve:  int64(webauthncose.P256),
		XCoord: point[1:33],
		YCoord: point[33:],
	})
	if err != nil {
		return nil, err
	}
	header := authenticatorData(party, protocol.FlagAttestedCredentialData, 0)
	var aaguid [16]byte                                             // all zeros, for no particular model of authenticator
	idLength := binary.BigEndian.AppendUint16(nil, uint16(len(id))) //nolint:gosec // The id is 32 bytes.
	return webauthncbor.Marshal(struct {
		Format    string   `cbor:"fmt"`
		Statement struct{} `cbor:"attStmt"`
		Data      []byte   `cbor:"authData"`
	}{
		Format: "none",
		Data:   slices.Concat(header, aaguid[:], idLength, id, cose),
	})
}
