package query

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// fold returns the letters and digits of s, in lower case and without accents.
func fold(s string) string { return string(appendFolded(nil, s)) }

// has reports whether s, folded, contains part. A search asks this of every
// field of every customer, so it does not allocate for the usual ones.
func has(s, part string) bool {
	var room [128]byte
	return bytes.Contains(appendFolded(room[:0], s), []byte(part))
}

func appendFolded(b []byte, s string) []byte {
	for i := range len(s) {
		switch c := s[i]; {
		case 'a' <= c && c <= 'z' || '0' <= c && c <= '9':
			b = append(b, c)
		case 'A' <= c && c <= 'Z':
			b = append(b, c-'A'+'a')
		case c >= utf8.RuneSelf:
			return append(b, foldUnicode(s[i:])...)
		}
	}
	return b
}

// foldUnicode is fold for any text. An index is mostly ASCII, which is worth a quicker way.
func foldUnicode(s string) string {
	var b strings.Builder
	for _, r := range norm.NFKD.String(s) {
		// Going through upper case turns ς into σ, and ı into i.
		r = unicode.ToLower(unicode.ToUpper(r))
		if plain, ok := respell(r); ok {
			b.WriteString(plain)
		} else if unicode.IsLetter(r) || unicode.IsDigit(r) {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// respell gives what people type for a letter that Unicode does not take apart.
func respell(r rune) (string, bool) {
	switch r {
	case 'ß':
		return "ss", true
	case 'æ':
		return "ae", true
	case 'œ':
		return "oe", true
	case 'þ':
		return "th", true
	case 'ø':
		return "o", true
	case 'ł':
		return "l", true
	case 'đ', 'ð':
		return "d", true
	case 'ħ':
		return "h", true
	case 'ʻ', 'ʼ': // apostrophes that count as letters
		return "", true
	default:
		return "", false
	}
}
