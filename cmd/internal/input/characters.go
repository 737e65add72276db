package input

import (
	"strings"
	"unicode"
)

const quotes = "\"'`“”‘’«»"

// Trim removes the padding and the quotes that copying adds around a value.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return isBlank(r) || strings.ContainsRune(quotes, r)
	})
}

// isBlank reports whether r shows as nothing: any space, a zero-width character or a byte-order mark.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r)
}

// isSeparator reports whether r is one of the spaces and dashes that go between groups of digits.
func isSeparator(r rune) bool {
	const minusSign = '−'
	return isBlank(r) || unicode.Is(unicode.Pd, r) || r == minusSign
}

func isASCIIDigit(r rune) bool {
	return '0' <= r && r <= '9'
}

// without returns s without the characters for which drop is true.
func without(s string, drop func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(s, drop), "")
}

// consistsOf reports whether allowed is true for every character of s.
func consistsOf(s string, allowed func(rune) bool) bool {
	for _, r := range s {
		if !allowed(r) {
			return false
		}
	}
	return true
}
