package evm

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"golang.org/x/crypto/sha3"
)

const (
	addressSize    = 20
	privateKeySize = 32
	shortestPhrase = 12 // words, in BIP-39
)

// An Address names a wallet. The zero value stands for one that is not known.
type Address struct{ bytes [addressSize]byte }

// ParseAddress reads 0x and 40 hex digits, which are in one letter case or carry
// a right EIP-55 checksum. Its errors repeat nothing but a mistyped address,
// because a secret may have been pasted in its place.
func ParseAddress(text string) (Address, error) {
	raw, digits, err := parseHex(text, "the address", addressSize)
	if err != nil {
		return Address{}, err
	}
	a := Address{bytes: [addressSize]byte(raw)}
	if a.IsZero() {
		return Address{}, errors.New("the address is all zeros, which is no wallet's")
	}
	hasChecksum := digits != strings.ToLower(digits) && digits != strings.ToUpper(digits)
	if hasChecksum && "0x"+digits != a.String() {
		// The error does not offer the right capitals, which would make a mistyped address pass.
		const advice = "a character is mistyped, so copy it from the wallet again"
		return Address{}, fmt.Errorf("the address 0x%s has a wrong checksum (EIP-55): %s", digits, advice)
	}
	return a, nil
}

// IsZero reports whether a is the zero value.
func (a Address) IsZero() bool { return a == Address{} }

// String returns the address with its EIP-55 checksum.
func (a Address) String() string {
	digits := []byte(hex.EncodeToString(a.bytes[:]))
	hash := hex.EncodeToString(keccak(digits))
	// A letter is a capital if the hash has 8 or more in the same place.
	for i, digit := range digits {
		if digit >= 'a' && hash[i] >= '8' {
			digits[i] -= 'a' - 'A'
		}
	}
	return "0x" + string(digits)
}

// A PublicKey is a point on secp256k1. Two forms of one key compare equal.
type PublicKey struct {
	compressed [secp256k1.PubKeyBytesLenCompressed]byte
	address    Address
}

// ParsePublicKey reads 0x, which may be missing, and 33 or 65 bytes in hex. Its
// errors never repeat the text.
func ParsePublicKey(text string) (PublicKey, error) {
	if _, err := ParseAddress(text); err == nil {
		return PublicKey{}, errors.New("the public key is an address, from which a key cannot be worked out")
	}
	sizes := []int{secp256k1.PubKeyBytesLenCompressed, secp256k1.PubKeyBytesLenUncompressed}
	raw, _, err := parseHex(text, "the public key", sizes...)
	if err != nil {
		return PublicKey{}, err
	}
	// The library also takes the hybrid forms, 06 and 07, which nothing else does.
	key, err := secp256k1.ParsePubKey(raw)
	if err != nil || raw[0] > secp256k1.PubKeyFormatUncompressed {
		return PublicKey{}, errors.New("the public key is not a point on secp256k1")
	}
	return newPublicKey(key), nil
}

func newPublicKey(key *secp256k1.PublicKey) PublicKey {
	var k PublicKey
	copy(k.compressed[:], key.SerializeCompressed())
	// The address is the end of the hash of X and Y.
	sum := keccak(key.SerializeUncompressed()[1:])
	copy(k.address.bytes[:], sum[len(sum)-addressSize:])
	return k
}

// Address returns the address of the key's wallet.
func (k PublicKey) Address() Address { return k.address }

// String returns 0x and the compressed key, in lower-case hex.
func (k PublicKey) String() string { return "0x" + hex.EncodeToString(k.compressed[:]) }

// parseHex decodes hex whose length in bytes is one of sizes. It also returns the
// digits as they were written. Its errors call the text name, and never quote it.
func parseHex(text, name string, sizes ...int) (raw []byte, digits string, err error) {
	digits = strings.TrimSpace(text)
	if len(digits) >= 2 && strings.EqualFold(digits[:2], "0x") {
		digits = digits[2:]
	}
	raw, err = hex.DecodeString(digits)
	switch {
	case err == nil && slices.Contains(sizes, len(raw)):
		return raw, digits, nil
	case digits == "":
		return nil, "", fmt.Errorf("%s is empty", name)
	case err == nil && len(raw) == privateKeySize:
		return nil, "", fmt.Errorf("%s looks like a private key, which gridauth never takes", name)
	case isPhrase(digits):
		return nil, "", fmt.Errorf("%s looks like a recovery phrase, which gridauth never takes", name)
	}
	counts := make([]string, len(sizes))
	for i, size := range sizes {
		counts[i] = fmt.Sprint(2 * size)
	}
	want := strings.Join(counts, " or ")
	if isHex(digits) {
		return nil, "", fmt.Errorf("%s has %d hex digits, not %s", name, len(digits), want)
	}
	return nil, "", fmt.Errorf("%s is not 0x and %s hex digits", name, want)
}

func isHex(s string) bool {
	return s != "" && strings.Trim(s, "0123456789abcdefABCDEF") == ""
}

// isPhrase reports whether s looks like a recovery phrase: many words of plain letters.
func isPhrase(s string) bool {
	words := strings.Fields(strings.ToLower(s))
	onlyLetters := strings.Trim(strings.Join(words, ""), "abcdefghijklmnopqrstuvwxyz") == ""
	return len(words) >= shortestPhrase && onlyLetters
}

// keccak is Ethereum's hash, whose padding differs from standard SHA-3's.
func keccak(data []byte) []byte {
	h := sha3.NewLegacyKeccak256()
	h.Write(data)
	return h.Sum(nil)
}
