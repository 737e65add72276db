package walletkey

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// StampScheme is the scheme that a stamp names.
const StampScheme = "SIGNATURE_SCHEME_TK_API_P256"

// ErrBadSignature reports a well-formed stamp or envelope whose signature is wrong.
var ErrBadSignature = errors.New("the signature does not match")

type stamp struct {
	PublicKey hexBytes `json:"publicKey"`
	Scheme    string   `json:"scheme"`
	Signature hexBytes `json:"signature"`
}

// Stamp signs exactly the bytes of payload, and returns the value of the
// Grid-Wallet-Signature header.
func (k *PrivateKey) Stamp(payload []byte) (string, error) {
	signature, err := k.Sign(payload)
	if err != nil {
		return "", err
	}
	encoded, err := json.Marshal(stamp{PublicKey: k.public.compressed(), Scheme: StampScheme, Signature: signature})
	if err != nil {
		return "", err
	}
	return base64.RawURLEncoding.EncodeToString(encoded), nil
}

// VerifyStamp checks a stamp over payload and returns the key that made it.
// Whether that key may authorise anything is for the caller to decide.
func VerifyStamp(header string, payload []byte) (PublicKey, error) {
	encoded, err := base64.RawURLEncoding.DecodeString(header)
	if err != nil || strings.ContainsAny(header, "\r\n") { // the decoder skips line ends
		return PublicKey{}, errors.New("the stamp is not unpadded base64url")
	}
	var s stamp
	if err := json.Unmarshal(encoded, &s); err != nil {
		return PublicKey{}, fmt.Errorf("malformed stamp: %w", err)
	}
	if !hasStampFields(encoded) {
		return PublicKey{}, errors.New("the stamp's fields are not publicKey, scheme and signature")
	}
	if s.Scheme != StampScheme {
		return PublicKey{}, errors.New("the stamp's scheme is not " + StampScheme)
	}
	key, err := fromPoint(s.PublicKey)
	if err != nil || len(s.PublicKey) != compressedSize {
		return PublicKey{}, errors.New("the stamp's publicKey is not a compressed P-256 key")
	}
	if !key.verify(payload, s.Signature) {
		return PublicKey{}, ErrBadSignature
	}
	return key, nil
}

// hasStampFields checks the names as they are spelled, since package json would take PublicKey for publicKey.
func hasStampFields(encoded []byte) bool {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(encoded, &fields); err != nil {
		return false
	}
	return slices.Equal(slices.Sorted(maps.Keys(fields)), []string{"publicKey", "scheme", "signature"})
}
