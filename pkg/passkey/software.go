package passkey

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"

	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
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

type marker struct {
	Keystore keystore.Kind `json:"keystore"`
}

func entryName(passkeyID string) string {
	sum := sha256.Sum256([]byte(strings.TrimRight(passkeyID, "=")))
	return fmt.Sprintf("passkey-%x", sum[:16])
}

func (s *Software) marker(name string) statefile.File[marker] {
	return statefile.File[marker]{Path: filepath.Join(s.Dir, name+".json"), Version: softwareVersion, Notify: s.Notify}
}

// Holds reports whether the passkey was made by this authenticator.
func (s *Software) Holds(passkeyID string) bool {
	_, err := os.Stat(s.marker(entryName(passkeyID)).Path)
	return err == nil
}

// Create implements [Authenticator]. The key is stored before it returns.
func (s *Software) Create(ctx context.Context, r Registration) (grid.Attestation, error) {
	kind, err := s.Keys.Ready(ctx)
	if err != nil {
		return grid.Attestation{}, err
	}
	key, err := walletkey.Generate()
	if err != nil {
		return grid.Attestation{}, err
	}
	id, party := random(32), cmp.Or(s.RelyingParty, localhost)
	object, err := attestationObject(party, id, key.Public())
	if err != nil {
		return grid.Attestation{}, err
	}
	client, err := json.Marshal(clientData{protocol.CreateCeremony, r.Challenge, party.Origin})
	if err != nil {
		return grid.Attestation{}, err
	}
	ref := keystore.Ref{Kind: kind, Name: entryName(encode(id))}
	if err := s.marker(ref.Name).Write(&marker{kind}); err != nil {
		return grid.Attestation{}, err
	}
	if err := s.store(ctx, ref, softwareKey{softwareVersion, party, key.Reveal(), 0}); err != nil {
		_ = s.forget(ctx, ref.Name)
		return grid.Attestation{}, err
	}
	return grid.Attestation{
		CredentialID: encode(id), ClientDataJSON: encode(client), AttestationObject: encode(object), Transports: []string{"internal"},
	}, nil
}

// Get implements [Authenticator]. Each call stores a higher counter before it
// signs. Grid must also see the counters in order, which is the caller's part.
func (s *Software) Get(ctx context.Context, l Login) (grid.Assertion, error) {
	held, err := s.advance(ctx, entryName(l.PasskeyID))
	if err != nil {
		return grid.Assertion{}, err
	}
	key, err := walletkey.ParsePrivateKey(held.PrivateKey)
	if err != nil {
		return grid.Assertion{}, fmt.Errorf("the software passkey's key is %w", err)
	}
	party := cmp.Or(s.RelyingParty, held.RelyingParty)
	client, err := json.Marshal(clientData{protocol.AssertCeremony, l.Challenge, party.Origin})
	if err != nil {
		return grid.Assertion{}, err
	}
	data, digest := authenticatorData(party, 0, held.Counter), sha256.Sum256(client)
	signature, err := key.Sign(slices.Concat(data, digest[:]))
	return grid.Assertion{
		CredentialID: l.PasskeyID, ClientDataJSON: encode(client), AuthenticatorData: encode(data), Signature: encode(signature),
	}, err
}

// advance loads a key and stores its next counter.
func (s *Software) advance(ctx context.Context, name string) (held softwareKey, err error) {
	file := s.marker(name)
	m, unlock, err := file.Lock(ctx)
	if err != nil {
		return held, err
	}
	defer unlock()
	ref, err := s.locate(ctx, name, m)
	if err != nil {
		return held, err
	}
	secret, err := s.Keys.Get(ctx, ref)
	if errors.Is(err, keystore.ErrNotFound) {
		return held, ErrNotHeld
	} else if err != nil {
		return held, err
	}
	if err := json.Unmarshal([]byte(secret), &held); held.Version > softwareVersion {
		return held, fmt.Errorf("the software passkey was %w", statefile.ErrNewer)
	} else if err != nil {
		return held, fmt.Errorf("keystore entry %s is %w", name, statefile.ErrDamaged)
	}
	if m == nil {
		if err := file.Write(&marker{ref.Kind}); err != nil {
			return held, err
		}
	}
	held.Counter++
	return held, s.store(ctx, ref, held)
}

// locate says where a key is. If its marker is lost, that may be the default store.
func (s *Software) locate(ctx context.Context, name string, m *marker) (keystore.Ref, error) {
	if m != nil {
		return keystore.Ref{Kind: m.Keystore, Name: name}, nil
	}
	kind, err := s.Keys.Ready(ctx)
	return keystore.Ref{Kind: kind, Name: name}, err
}

func (s *Software) store(ctx context.Context, ref keystore.Ref, key softwareKey) error {
	secret, err := json.Marshal(key) //nolint:gosec // It goes to the keystore.
	if err != nil {
		return err
	}
	return s.Keys.Put(ctx, ref, string(secret))
}

// Forget destroys a passkey's key, if this authenticator holds it.
func (s *Software) Forget(ctx context.Context, passkeyID string) error {
	if !s.Holds(passkeyID) {
		return nil
	}
	return s.forget(ctx, entryName(passkeyID))
}

// ForgetAll destroys every key that this authenticator holds.
func (s *Software) ForgetAll(ctx context.Context) error {
	entries, err := os.ReadDir(s.Dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".json"); ok {
			err = errors.Join(err, s.forget(ctx, name))
		}
	}
	return err
}

func (s *Software) forget(ctx context.Context, name string) error {
	file := s.marker(name)
	m, unlock, err := file.Lock(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	ref, err := s.locate(ctx, name, m)
	if err == nil {
		err = s.Keys.Delete(ctx, ref)
	}
	if err != nil {
		return err
	}
	return statefile.Remove(file.Path)
}

// authenticatorData is the fixed part of WebAuthn §6.1. It claims presence and
// verification, which here mean access to the keystore.
func authenticatorData(party RelyingParty, extra protocol.AuthenticatorFlags, counter uint32) []byte {
	hash := sha256.Sum256([]byte(party.ID))
	flags := protocol.FlagUserPresent | protocol.FlagUserVerified | extra
	return binary.BigEndian.AppendUint32(append(hash[:], byte(flags)), counter)
}

// attestationObject is WebAuthn §6.5 in the format "none".
func attestationObject(party RelyingParty, id []byte, key walletkey.PublicKey) ([]byte, error) {
	point := key.Bytes()
	cose, err := webauthncbor.Marshal(webauthncose.EC2PublicKeyData{
		PublicKeyData: webauthncose.PublicKeyData{KeyType: int64(webauthncose.EllipticKey), Algorithm: int64(webauthncose.AlgES256)},
		Curve:         int64(webauthncose.P256), XCoord: point[1:33], YCoord: point[33:],
	})
	if err != nil {
		return nil, err
	}
	var aaguid [16]byte
	idLength := binary.BigEndian.AppendUint16(nil, uint16(len(id))) //nolint:gosec // The id is 32 bytes.
	return webauthncbor.Marshal(struct {
		Format    string   `cbor:"fmt"`
		Statement struct{} `cbor:"attStmt"`
		Data      []byte   `cbor:"authData"`
	}{
		Format: "none",
		Data:   slices.Concat(authenticatorData(party, protocol.FlagAttestedCredentialData, 0), aaguid[:], idLength, id, cose),
	})
}
