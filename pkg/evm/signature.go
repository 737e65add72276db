package evm

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/decred/dcrd/dcrec/secp256k1/v4"
	"github.com/decred/dcrd/dcrec/secp256k1/v4/ecdsa"
)

const (
	signatureSize = 65
	// evenV is v when the y of the signature's point is even. For an odd one it is 28.
	evenV = 27
)

// A Signature is the result of personal_sign.
type Signature struct {
	r, s [32]byte
	odd  bool
}

// parseSignature reads 0x, which may be missing, and r, s and v in hex. It takes
// v as 0, 1, 27 or 28. A high s is turned into the equivalent low one, which every
// verifier accepts (EIP-2). Its errors never repeat the text.
func parseSignature(text string) (Signature, error) {
	raw, _, err := parseHex(text, "the signature", signatureSize)
	if err != nil {
		return Signature{}, err
	}
	v := raw[signatureSize-1]
	if v >= evenV {
		v -= evenV
	}
	if v > 1 {
		return Signature{}, errors.New("the signature's last byte, v, is not 0, 1, 27 or 28")
	}
	var r, s secp256k1.ModNScalar
	rOverflows := r.SetByteSlice(raw[:32])
	sOverflows := s.SetByteSlice(raw[32:64])
	if rOverflows || sOverflows || r.IsZero() || s.IsZero() {
		return Signature{}, errors.New("the signature's r or s is out of range")
	}
	if s.IsOverHalfOrder() {
		s.Negate()
		v ^= 1
	}
	return Signature{r: r.Bytes(), s: s.Bytes(), odd: v == 1}, nil
}

func (s Signature) v() byte {
	if s.odd {
		return evenV + 1
	}
	return evenV
}

// String returns 0x and r, s and v in hex, with v as 27 or 28.
func (s Signature) String() string { return fmt.Sprintf("0x%x%x%x", s.r, s.s, s.v()) }

// Recover returns the key that signed message. A signature of some other
// message gives no error, but an unrelated key.
func (s Signature) Recover(message string) (PublicKey, error) {
	// The library puts v first.
	compact := slices.Concat([]byte{s.v()}, s.r[:], s.s[:])
	key, _, err := ecdsa.RecoverCompact(compact, digest(message))
	if err != nil {
		return PublicKey{}, errors.New("the signature is not one that any key could have made")
	}
	return newPublicKey(key), nil
}

func sign(key *secp256k1.PrivateKey, message string) (Signature, error) {
	compact := ecdsa.SignCompact(key, digest(message), false)
	// The library puts v first, and Ethereum puts it last.
	reordered := slices.Concat(compact[1:], compact[:1])
	return parseSignature(hex.EncodeToString(reordered))
}

// digest is what personal_sign signs: version 0x45 of EIP-191.
func digest(message string) []byte {
	return keccak(fmt.Appendf(nil, "\x19Ethereum Signed Message:\n%d%s", len(message), message))
}
