// Package walletkey implements the cryptography of Grid's Global Accounts.
//
// All of it uses P-256 keys. A session key authorises an action by making
// a stamp over the payload that Grid supplies ([PrivateKey.Stamp]). Secrets
// travel sealed with HPKE to a key that the recipient has just made: a session
// key to the client ([PrivateKey.OpenSessionKey]), a one-time code to the
// enclave ([SealOTP]), a recovery phrase to the client ([PrivateKey.OpenExport]).
// What the enclave says comes in a signed [Envelope].
//
// Both halves of each exchange are here, so that a server can be built on the
// package too. It does no I/O: it stores no key, and does not read a payload
// before it stamps it. Package auth does both.
package walletkey

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
)

// Sizes of P-256 values in their SEC 1 encodings.
const (
	scalarSize       = 32
	compressedSize   = 1 + scalarSize
	uncompressedSize = 1 + 2*scalarSize
)

// The first byte of a point in SEC 1. A compressed point adds 1 if its Y is odd.
const (
	compressedPrefix   = 2
	uncompressedPrefix = 4
)

var (
	errNotAPoint  = errors.New("not a point on P-256")
	errNotAScalar = errors.New("not a valid P-256 scalar")
)

// A PrivateKey is a P-256 private key. It prints redacted under every verb of
// package fmt; [PrivateKey.Reveal] is the only way to the scalar.
type PrivateKey struct {
	key    *ecdsa.PrivateKey
	public PublicKey
}

// Generate returns a new random key.
func Generate() (*PrivateKey, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	return newPrivateKey(key)
}

// ParsePrivateKey parses the output of [PrivateKey.Reveal].
func ParsePrivateKey(s string) (*PrivateKey, error) {
	scalar, err := hex.DecodeString(s)
	if err != nil {
		// The error from hex would quote part of the key.
		return nil, errNotAScalar
	}
	return fromScalar(scalar)
}

func fromScalar(scalar []byte) (*PrivateKey, error) {
	key, err := ecdsa.ParseRawPrivateKey(elliptic.P256(), scalar)
	if err != nil {
		return nil, errNotAScalar
	}
	return newPrivateKey(key)
}

func newPrivateKey(key *ecdsa.PrivateKey) (*PrivateKey, error) {
	point, err := key.PublicKey.Bytes()
	if err != nil {
		return nil, err
	}
	public := PublicKey{point: [uncompressedSize]byte(point)}
	return &PrivateKey{key: key, public: public}, nil
}

func (k *PrivateKey) scalar() []byte {
	scalar, err := k.key.Bytes()
	if err != nil {
		panic("walletkey: a constructed key is invalid: " + err.Error())
	}
	return scalar
}

// Reveal returns the scalar as 64 hex digits, leading zeros kept, for storage
// in a keystore.
func (k *PrivateKey) Reveal() string { return hex.EncodeToString(k.scalar()) }

// Format implements [fmt.Formatter] without revealing the key.
func (PrivateKey) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, "[private key]") }

// Public returns the public half of k.
func (k *PrivateKey) Public() PublicKey { return k.public }

// Sign returns the DER ECDSA signature over the SHA-256 of message (ES256).
func (k *PrivateKey) Sign(message []byte) ([]byte, error) {
	digest := sha256.Sum256(message)
	return ecdsa.SignASN1(rand.Reader, k.key, digest[:])
}

// A PublicKey is a point on P-256. Keys compare with ==, whichever encoding
// they were parsed from. The zero value is no key, and verifies nothing.
type PublicKey struct {
	point [uncompressedSize]byte
}

// ParsePublicKey parses a compressed or uncompressed SEC 1 point in hex.
func ParsePublicKey(s string) (PublicKey, error) {
	point, err := hex.DecodeString(s)
	if err != nil {
		return PublicKey{}, errors.New("not hex")
	}
	return fromPoint(point)
}

func fromPoint(point []byte) (PublicKey, error) {
	if len(point) == compressedSize {
		x, y := elliptic.UnmarshalCompressed(elliptic.P256(), point)
		if x == nil {
			return PublicKey{}, errNotAPoint
		}
		xBytes := point[1:]
		yBytes := y.FillBytes(make([]byte, scalarSize))
		point = slices.Concat([]byte{uncompressedPrefix}, xBytes, yBytes)
	}
	if _, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), point); err != nil {
		return PublicKey{}, errNotAPoint
	}
	return PublicKey{point: [uncompressedSize]byte(point)}, nil
}

// Bytes returns the uncompressed SEC 1 encoding: 0x04, X, Y.
func (p PublicKey) Bytes() []byte { return p.point[:] }

// Uncompressed returns the 130 hex digits that ask Grid for a sealed session key.
func (p PublicKey) Uncompressed() string { return hex.EncodeToString(p.Bytes()) }

// Compressed returns the 66 hex digits that ask Grid for a client-held session.
func (p PublicKey) Compressed() string { return hex.EncodeToString(p.compressed()) }

func (p PublicKey) compressed() []byte {
	parity := p.point[uncompressedSize-1] & 1
	x := p.point[1:compressedSize]
	return append([]byte{compressedPrefix | parity}, x...)
}

// verify accepts high and low S alike, as Turnkey does.
func (p PublicKey) verify(message, signature []byte) bool {
	key, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), p.Bytes())
	if err != nil {
		return false
	}
	digest := sha256.Sum256(message)
	return ecdsa.VerifyASN1(key, digest[:], signature)
}

// Nonce returns the OIDC nonce that commits a token to clientPublicKey. It
// hashes the string as it is sent, so a key's two encodings have two nonces.
func Nonce(clientPublicKey string) string {
	digest := sha256.Sum256([]byte(clientPublicKey))
	return hex.EncodeToString(digest[:])
}

// hexBytes is a byte string that JSON carries as hex.
type hexBytes []byte

func (h hexBytes) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, h), nil }

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.AppendDecode(nil, text)
	return err
}
