package mistake

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/x509"
	"encoding/hex"
	"encoding/pem"
	"slices"

	"gridauth/pkg/walletkey"
)

const mendKey = "send publicKey compressed, as 66 hex digits: 02 if Y is even or 03 if it is odd, and then X"

// Sizes on P-256, in bytes.
const (
	numberSize     = 32
	compressedSize = 1 + numberSize
)

// A key is one way to read a stamp's publicKey.
type key struct {
	public   *ecdsa.PublicKey
	mistakes Finding
}

// readKey returns the keys that text may stand for, the likeliest first.
func readKey(text string) []key {
	candidates := decodings(text)
	if block, _ := pem.Decode([]byte(text)); block != nil {
		candidates = append(candidates, encoded{data: block.Bytes, encoding: "in PEM"})
	}
	var keys []key
	for _, c := range candidates {
		for _, p := range points(c.data) {
			if public := parsePoint(p.data); public != nil {
				mistakes := wrongForm(StampForm, "publicKey", mendKey, p.form, c.encoding)
				keys = append(keys, key{public: public, mistakes: mistakes})
			}
		}
	}
	return keys
}

// A point is in SEC 1. Its form says how it came, unless that was right.
type point struct {
	data []byte
	form string
}

// points returns the points that data may be.
func points(data []byte) []point {
	const even, odd, uncompressed = 2, 3, 4
	prefixed := func(prefix byte, rest []byte) []byte { return slices.Concat([]byte{prefix}, rest) }
	switch len(data) {
	case numberSize:
		return []point{{prefixed(even, data), "X alone"}, {prefixed(odd, data), "X alone"}}
	case compressedSize:
		return []point{{data, ""}, {prefixed(data[0]^1, data[1:]), "compressed with the wrong first byte"}}
	case 2 * numberSize:
		return []point{{prefixed(uncompressed, data), "X and Y with no prefix"}}
	case 1 + 2*numberSize:
		return []point{{data, "uncompressed"}}
	}
	parsed, _ := x509.ParsePKIXPublicKey(data) // after an error it is nil
	public, ok := parsed.(*ecdsa.PublicKey)
	if !ok {
		return nil
	}
	raw, _ := public.Bytes() // after an error it is nil, which is no point
	return []point{{raw, "a SubjectPublicKeyInfo"}}
}

// parsePoint returns nil for what is not on P-256.
func parsePoint(data []byte) *ecdsa.PublicKey {
	parsed, err := walletkey.ParsePublicKey(hex.EncodeToString(data))
	if err != nil {
		return nil
	}
	public, _ := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), parsed.Bytes()) // walletkey has checked it
	return public
}
