package mistake

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"iter"
	"slices"

	"gridauth/pkg/mistake/internal/rewrite"
)

const (
	mendSpace     = "sign the bytes of payloadToSign with nothing added or trimmed; in a shell use printf %s, not echo"
	mendQuoted    = "sign the value of payloadToSign, and do not encode it as JSON again; with jq use -j"
	mendRewritten = "sign payloadToSign as the string that it is; parse only a copy"
	mendHashed    = "give the signer the payload itself, since it takes the SHA-256"
)

type digest = [sha256.Size]byte

// A guess is the digest of what may have been signed, with the mistakes that lead there.
type guess struct {
	digest   digest
	mistakes Finding
}

// guesses yields each guess once, with its simplest explanation. The first is the payload itself.
func guesses(payload []byte) iter.Seq[guess] {
	return func(yield func(guess) bool) {
		tried := map[digest]bool{}
		for text, mistakes := range texts(payload) {
			for _, ended := range withLineEnds(text, mistakes) {
				if tried[ended.digest] {
					continue
				}
				tried[ended.digest] = true
				for _, g := range withHashing(ended) {
					if !yield(g) {
						return
					}
				}
			}
		}
	}
}

// withLineEnds returns the guesses for a text as it is, and as echo, jq or an encoder would end it.
func withLineEnds(text []byte, mistakes Finding) []guess {
	ended := slices.Concat(mistakes, spacing("with a line end added"))
	return []guess{
		{digest: sha256.Sum256(text), mistakes: mistakes},
		{digest: sumWith(text, "\n"), mistakes: ended},
		{digest: sumWith(text, "\r\n"), mistakes: ended},
	}
}

func sumWith(text []byte, end string) digest {
	hash := sha256.New()
	hash.Write(text)
	hash.Write([]byte(end))
	return digest(hash.Sum(nil))
}

// withHashing returns a guess, and those in which its digest was handed to the signer in place of its text.
func withHashing(g guess) []guess {
	hashed := func(form string, message []byte) guess {
		what := "the signer was given the SHA-256 " + form + ", and hashed it again"
		m := Mistake{Code: Hashed, What: what, Mend: mendHashed}
		return guess{digest: sha256.Sum256(message), mistakes: slices.Concat(g.mistakes, Finding{m})}
	}
	return []guess{
		g,
		hashed("of the payload", g.digest[:]),
		hashed("of the payload in hex", hex.AppendEncode(nil, g.digest[:])),
		hashed("of the payload in base64", base64.StdEncoding.AppendEncode(nil, g.digest[:])),
	}
}

// texts yields what a program may have made of the payload. A text is good only until the next.
func texts(payload []byte) iter.Seq2[[]byte, Finding] {
	return func(yield func([]byte, Finding) bool) {
		for _, v := range slices.Concat([]variant{{text: payload}}, respaced(payload), quoted(payload)) {
			if !yield(v.text, v.mistakes) {
				return
			}
		}
		for text, how := range rewrite.All(payload) {
			what := "the payload was parsed and written again before signing: " + how
			if !yield(text, Finding{{Code: Reserialized, What: what, Mend: mendRewritten}}) {
				return
			}
		}
		// This comes last, since it may be the same as writing the payload compactly.
		yield(bytes.Join(bytes.Fields(payload), nil), spacing("with all its white space taken out"))
	}
}

// A variant is a payload with mistakes made in it.
type variant struct {
	text     []byte
	mistakes Finding
}

func spacing(how string) Finding {
	return Finding{{Code: Whitespace, What: "the payload was signed " + how, Mend: mendSpace}}
}

func between(before string, text []byte, after string) []byte {
	return slices.Concat([]byte(before), text, []byte(after))
}

// respaced returns the payload with its white space changed.
func respaced(payload []byte) []variant {
	const space = " \t\r\n"
	trimmed := spacing("with its white space trimmed")
	added := spacing("with white space added")
	lineEnds := spacing("with its line ends changed")
	return []variant{
		{bytes.Trim(payload, space), trimmed},
		{bytes.TrimRight(payload, space), trimmed},
		{bytes.TrimLeft(payload, space), trimmed},
		{bytes.TrimRight(payload, "\r\n"), trimmed},
		{between("", payload, " "), added},
		{between("", payload, "\t"), added},
		{between("", payload, "\r"), added},
		{between("", payload, "\n\n"), added},
		{between(" ", payload, ""), added},
		{between(" ", payload, " "), added},
		{between("\t", payload, ""), added},
		{between("\n", payload, ""), added},
		{between("\ufeff", payload, ""), spacing("with a byte-order mark before it")},
		{bytes.ReplaceAll(payload, []byte("\n"), []byte("\r\n")), lineEnds},
		{bytes.ReplaceAll(payload, []byte("\r\n"), []byte("\n")), lineEnds},
	}
}

// quoted returns the payload as a JSON string, and with only the quotes or only the escapes of one.
func quoted(payload []byte) []variant {
	signedAs := func(how string) Finding {
		return Finding{{Code: Quoted, What: "the payload was signed " + how, Mend: mendQuoted}}
	}
	var variants []variant
	for _, text := range rewrite.Strings(string(payload)) {
		variants = append(variants,
			variant{text, signedAs("as a JSON string, with its quotes")},
			variant{text[1 : len(text)-1], signedAs("with the backslashes of a JSON string")},
		)
	}
	return append(variants, variant{between(`"`, payload, `"`), signedAs("with quotes around it")})
}
