// Package ethereum checks the addresses, keys and signatures of EVM wallets.
//
// It shares nothing with the client's pkg/evm, so that each can catch the other's mistakes.
package ethereum

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
	"golang.org/x/crypto/sha3"
)

// AddressSize is the length of an address in bytes.
const AddressSize = 20

func keccak(data []byte) []byte {
	hash := sha3.NewLegacyKeccak256()
	hash.Write(data)
	return hash.Sum(nil)
}

// decodeHex returns the bytes of hex that begins with 0x, and nil for any other text.
func decodeHex(s string) []byte {
	digits, prefixed := strings.CutPrefix(s, "0x")
	if !prefixed {
		return nil
	}
	decoded, err := hex.DecodeString(digits)
	if err != nil {
		return nil
	}
	return decoded
}

// FormatAddress writes an address in the mixed case of EIP-55, which is its checksum.
func FormatAddress(address []byte) string {
	digits := hex.AppendEncode(nil, address)
	hash := hex.EncodeToString(keccak(digits))
	for i, digit := range digits {
		if digit >= 'a' && hash[i] >= '8' {
			digits[i] = digit - 'a' + 'A'
		}
	}
	return "0x" + string(digits)
}

// ParseAddress reads an address in any letter case, and returns it with its checksum.
func ParseAddress(s string) (address string, ok bool) {
	decoded := decodeHex(s)
	if len(decoded) != AddressSize {
		return "", false
	}
	return FormatAddress(decoded), true
}

// AddressOf returns a key's address, with its checksum.
func AddressOf(key *secp256k1.PublicKey) string {
	coordinates := key.SerializeUncompressed()[1:]
	hash := keccak(coordinates)
	return FormatAddress(hash[len(hash)-AddressSize:])
}

// ParsePublicKey reads 0x and a compressed or uncompressed key.
func ParsePublicKey(s string) (*secp256k1.PublicKey, error) {
	point := decodeHex(s)
	// The library also takes the hybrid form, which has a higher first byte.
	if len(point) == 0 || point[0] > secp256k1.PubKeyFormatUncompressed {
		return nil, errors.New("not a compressed or uncompressed key")
	}
	return secp256k1.ParsePubKey(point)
}

// MessageHash returns what personal_sign (EIP-191) signs for a message.
func MessageHash(message string) []byte {
	return keccak(fmt.Appendf(nil, "\x19Ethereum Signed Message:\n%d%s", len(message), message))
}

// Verify checks that address made a personal_sign signature over message, and
// returns its public key. The error's text follows the signature's name in a sentence.
func Verify(address, message, signature string) (*secp256k1.PublicKey, error) {
	decoded := decodeHex(signature)
	if len(decoded) != 65 || (decoded[64] != 27 && decoded[64] != 28) {
		return nil, errors.New("is not 0x and 65 bytes in hex, the last of them 27 or 28")
	}
	// Ethereum puts the recovery byte last, and the library wants it first.
	compact := slices.Concat(decoded[64:], decoded[:64])
	key, _, err := ecdsa.RecoverCompact(compact, MessageHash(message))
	if err != nil || AddressOf(key) != address {
		return nil, errors.New("was not made by " + address + " over the challenge")
	}
	return key, nil
}
