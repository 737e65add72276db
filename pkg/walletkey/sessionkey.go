package walletkey

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/mr-tron/base58"
)

const (
	checksumSize = 4
	// A sealed key is about 116 characters. Decoding base58 takes quadratic
	// time, so anything far longer is refused unread.
	maxSealedLength = 1024
)

// SealSessionKey seals session to a client's key, giving an
// encryptedSessionSigningKey: base58check, with no version byte, of the
// compressed encapsulated key and the ciphertext.
func SealSessionKey(to PublicKey, session *PrivateKey) (string, error) {
	b, err := seal(to, session.scalar())
	if err != nil {
		return "", err
	}
	encapsulated, err := fromPoint(b.Encapsulated)
	if err != nil {
		return "", err
	}
	body := slices.Concat(encapsulated.compressed(), b.Ciphertext)
	return base58.Encode(slices.Concat(body, checksum(body))), nil
}

// OpenSessionKey decrypts an encryptedSessionSigningKey that was sealed to k.
func (k *PrivateKey) OpenSessionKey(sealed string) (*PrivateKey, error) {
	if len(sealed) > maxSealedLength {
		return nil, errors.New("the sealed key is too long")
	}
	raw, err := base58.Decode(sealed)
	if err != nil {
		return nil, errors.New("the sealed key is not base58")
	}
	if len(raw) < compressedSize+checksumSize {
		return nil, errors.New("the sealed key is too short")
	}
	body := raw[:len(raw)-checksumSize]
	sum := raw[len(body):]
	if !bytes.Equal(sum, checksum(body)) {
		return nil, errors.New("the sealed key has a wrong checksum")
	}
	scalar, err := k.open(box{Encapsulated: body[:compressedSize], Ciphertext: body[compressedSize:]})
	if err != nil {
		return nil, err
	}
	session, err := fromScalar(scalar)
	if err != nil {
		return nil, fmt.Errorf("the plaintext is %w", err)
	}
	return session, nil
}

// checksum is that of base58check: the start of a double SHA-256.
func checksum(body []byte) []byte {
	once := sha256.Sum256(body)
	twice := sha256.Sum256(once[:])
	return twice[:checksumSize]
}
