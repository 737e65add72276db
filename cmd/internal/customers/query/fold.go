package query

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// fold returns the letters and digits of s, in lower case and without accents.
// A search compares folded text with folded fields.
func fold(s string) string {
	return string(appendFolded(nil, s))
}

// containsFolded reports whether s, once folded, contains part. A search calls
// it for every field of every customer, so it avoids allocating for short ASCII ones.
func containsFolded(s, part string) bool {
	var buffer [128]byte
	return bytes.Contains(appendFolded(buffer[:0], s), []byte(part))
}

// appendFolded folds ASCII itself, which most fields are, and leaves the rest to foldUnicode.
func appendFolded(folded []byte, s string) []byte {
	for i := range len(s) {
		c := s[i]
		switch {
		case 'a' <= c && c <= 'z', '0' <= c && c <= '9':
			folded = append(folded, c)
		case 'A' <= c && c <= 'Z':
			folded = append(folded, c-'A'+'a')
		case c >= utf8.RuneSelf:
			return append(folded, foldUnicode(s[i:])...)
		}
	}
	return folded
}

// foldUnicode is fold for any text.
func foldUnicode(s string) string {
	var folded strings.Builder
	for _, r := range norm.NFKD.String(s) {
		// Going through upper case turns ς into σ, and ı into i.
		r = unicode.ToLower(unicode.ToUpper(r))
		if plain, ok := plainSpelling(r); ok {
			folded.WriteString(plain)
		} else if unicode.IsLetter(r) || unicode.IsDigit(r) {
			folded.WriteRune(r)
		}
	}
	return folded.String()
}

// plainSpelling returns what people type for a letter that Unicode does not split into a base and an accent.
func plainSpelling(r rune) (string, bool) {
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
