package rewrite

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"strings"
	"unicode/utf16"
)

// escapes says which characters a program escapes, beyond those that JSON requires.
type escapes int

const (
	escapeLeast      escapes = iota // JavaScript, and Python without ensure_ascii
	escapeNonASCII                  // Python
	escapeSeparators                // Go without SetEscapeHTML
	escapeHTML                      // Go
)

// String says what became of a document's strings.
func (e escapes) String() string {
	switch e {
	case escapeNonASCII:
		return "with only ASCII left unescaped"
	case escapeHTML:
		return "with Go's escapes, as of <, > and &"
	default:
		return "with other escapes"
	}
}

func (e escapes) covers(r rune) bool {
	isSeparator := r == '\u2028' || r == '\u2029'
	switch e {
	case escapeNonASCII:
		return r > '~'
	case escapeSeparators:
		return isSeparator
	case escapeHTML:
		return isSeparator || r == '<' || r == '>' || r == '&'
	default:
		return false
	}
}

// Strings returns each way to write text as a JSON string.
func Strings(text string) [][]byte {
	var all [][]byte
	for _, e := range []escapes{escapeLeast, escapeNonASCII, escapeSeparators, escapeHTML} {
		var out bytes.Buffer
		e.quote(&out, text)
		all = append(all, out.Bytes())
	}
	return all
}

// quote writes text as a JSON string.
func (e escapes) quote(out *bytes.Buffer, text string) {
	const (
		shortened = "\"\\\b\f\n\r\t"
		letters   = `"\bfnrt`
	)
	out.WriteByte('"')
	for _, r := range text {
		if i := strings.IndexRune(shortened, r); i >= 0 {
			out.WriteByte('\\')
			out.WriteByte(letters[i])
		} else {
			e.writeRune(out, r)
		}
	}
	out.WriteByte('"')
}

// add writes a JSON string with the escapes that it has, and these too.
func (e escapes) add(out *bytes.Buffer, literal string) {
	for _, r := range literal {
		e.writeRune(out, r)
	}
}

func (e escapes) writeRune(out *bytes.Buffer, r rune) {
	if r >= ' ' && !e.covers(r) {
		out.WriteRune(r)
		return
	}
	for _, unit := range utf16.AppendRune(nil, r) {
		out.WriteString(`\u`)
		out.WriteString(hex.EncodeToString(binary.BigEndian.AppendUint16(nil, unit)))
	}
}
