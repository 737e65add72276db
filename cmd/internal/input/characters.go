package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const quotes = "\"'`“”‘’«»"

// Trim removes the padding and the quotes that copying adds around a value.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return isBlank(r) || strings.ContainsRune(quotes, r)
	})
}

// IsASCII reports whether s has only ASCII characters. Most text does, and needs no cleaning.
func IsASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// ASCIIDigit returns the digit from 0 to 9 that a digit of any script stands for. Other characters are unchanged.
func ASCIIDigit(r rune) rune {
	if r < utf8.RuneSelf || !unicode.IsDigit(r) {
		return r
	}
	// Unicode has each script's digits in a run from 0 to 9. Some runs follow one another without a gap.
	first := r
	for unicode.IsDigit(first - 1) {
		first--
	}
	return '0' + (r-first)%10
}

// plain cleans text that should be ASCII, such as an id or a code. It removes
// invisible characters, and turns full-width forms and any script's digits into ASCII.
func plain(s string) string {
	if IsASCII(s) {
		return s
	}
	return strings.Map(ASCIIDigit, width.Fold.String(WithoutInvisible(s)))
}

// plainPunctuation undoes what a word processor does to an apostrophe or a hyphen.
func plainPunctuation(r rune) rune {
	switch r {
	case '‘', '’':
		return '\''
	case '‐', '‑', '‒', '–', '−':
		return '-'
	default:
		return r
	}
}

// isBlank reports whether r is a space or is invisible.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || isInvisible(r)
}

// isSeparator reports whether r is one of the spaces and dashes that go between groups of digits.
func isSeparator(r rune) bool {
	const (
		minusSign = '−'
		// longVowelMark is what the hyphen key types on a Japanese keyboard.
		longVowelMark = 'ー'
	)
	return isBlank(r) || unicode.Is(unicode.Pd, r) || r == minusSign || r == longVowelMark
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
