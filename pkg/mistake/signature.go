package mistake

import (
	"bytes"
	"crypto/ecdsa"
	"encoding/asn1"
	"math/big"
	"slices"

	"golang.org/x/crypto/cryptobyte"
	tag "golang.org/x/crypto/cryptobyte/asn1"
)

const mendSignature = "send signature as hex of DER: a SEQUENCE of INTEGERs r and s, in their shortest signed form"

// A signature is one way to read a stamp's signature.
type signature struct {
	r, s     *big.Int
	mistakes Finding
}

// readSignature returns the signatures that text may stand for.
func readSignature(text string) []signature {
	var signatures []signature
	for _, c := range decodings(text) {
		add := func(r, s *big.Int, form string) {
			mistakes := wrongForm(SignatureForm, "signature", mendSignature, form, c.encoding)
			signatures = append(signatures, signature{r: r, s: s, mistakes: mistakes})
		}
		if r, s, ok := parseSequence(c.data); ok {
			add(r, s, faultOfDER(c.data, r, s))
		}
		if len(c.data) == 2*numberSize {
			add(unsigned(c.data[:numberSize]), unsigned(c.data[numberSize:]), "r and s side by side, as WebCrypto gives them")
		}
	}
	return signatures
}

func unsigned(data []byte) *big.Int { return new(big.Int).SetBytes(data) }

// parseSequence reads DER, and what a conversion by hand makes of it: numbers with a zero too many or too few.
func parseSequence(data cryptobyte.String) (r, s *big.Int, ok bool) {
	var sequence, rBytes, sBytes cryptobyte.String
	ok = data.ReadASN1(&sequence, tag.SEQUENCE) &&
		sequence.ReadASN1(&rBytes, tag.INTEGER) &&
		sequence.ReadASN1(&sBytes, tag.INTEGER)
	return unsigned(rBytes), unsigned(sBytes), ok
}

// faultOfDER returns "" if data is exactly the DER of r and s.
func faultOfDER(data []byte, r, s *big.Int) string {
	right, _ := asn1.Marshal([]*big.Int{r, s}) // numbers always encode
	if bytes.Equal(data, right) {
		return ""
	}
	return "not quite DER, with a zero byte too many or too few"
}

// A reading is a key and a signature that a stamp may have meant.
type reading struct {
	key       key
	signature signature
	mistakes  Finding
}

// readings pairs each key with each signature, the likeliest first.
func (s openStamp) readings() []reading {
	var all []reading
	for _, k := range s.keys {
		for _, sig := range readSignature(s.signature) {
			all = append(all, reading{key: k, signature: sig, mistakes: slices.Concat(k.mistakes, sig.mistakes)})
		}
	}
	return all
}

func (r reading) verifies(d digest) bool {
	return ecdsa.Verify(r.key.public, d[:], r.signature.r, r.signature.s)
}
