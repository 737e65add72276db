package input

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	zeroWidthNonJoiner = '\u200c'
	zeroWidthJoiner    = '\u200d'
	blankBraille       = '\u2800'
)

// isInvisible reports whether r shows as nothing, and is not a space or a control
// character. Examples are a zero-width space, a soft hyphen, a mark of writing
// direction, a variation selector and a Hangul filler.
func isInvisible(r rune) bool {
	if r < utf8.RuneSelf {
		return false
	}
	return r == blankBraille ||
		unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// WithoutInvisible returns s without its invisible characters, for comparing it with other text.
func WithoutInvisible(s string) string {
	if !strings.ContainsFunc(s, isInvisible) {
		return s
	}
	return without(s, isInvisible)
}

// LooksSame reports whether two texts differ only in invisible characters, or in
// whether an accent is part of its letter or follows it.
func LooksSame(a, b string) bool {
	return norm.NFC.String(WithoutInvisible(a)) == norm.NFC.String(WithoutInvisible(b))
}

// AsStored returns the one of stored that [LooksSame] as typed. If none does, or several do, it returns typed.
func AsStored(typed string, stored []string) string {
	var alike []string
	for _, value := range stored {
		if LooksSame(value, typed) {
			alike = append(alike, value)
		}
	}
	if len(alike) != 1 {
		return typed
	}
	return alike[0]
}

// withoutNeedlessInvisible is [WithoutInvisible] for text that will be stored. It keeps what is part of the spelling.
func withoutNeedlessInvisible(s string) string {
	if !strings.ContainsFunc(s, isInvisible) {
		return s
	}
	text := []rune(s)
	var kept []rune
	for i, r := range text {
		if !isInvisible(r) || isPartOfWord(text, i) {
			kept = append(kept, r)
		}
	}
	return string(kept)
}

// CheckVisible refuses text with an invisible character that is not part of a word's spelling or of
// an emoji. It is for text that must be stored exactly as it is given. name is what the error calls it.
func CheckVisible(name, s string) error {
	text := []rune(s)
	for i, r := range text {
		if isInvisible(r) && !isPartOfWord(text, i) && !isPartOfEmoji(text, i) {
			return Errorf("%s has the invisible character %U at position %d", name, r, i+1).
				WithHint("type it instead of pasting it")
		}
	}
	return nil
}

// isPartOfWord reports whether text[i] is a joiner that changes how a word is
// written. Persian has them between letters, and Indic scripts after a virama.
func isPartOfWord(text []rune, i int) bool {
	const viramaClass = 9
	if i == 0 || i == len(text)-1 || !unicode.IsLetter(text[i+1]) {
		return false
	}
	before := text[i-1]
	afterVirama := norm.NFC.PropertiesString(string(before)).CCC() == viramaClass
	switch text[i] {
	case zeroWidthJoiner:
		return afterVirama
	case zeroWidthNonJoiner:
		return afterVirama || unicode.Is(unicode.Arabic, before)
	default:
		return false
	}
}

// isPartOfEmoji reports whether text[i] chooses the form of the symbol before it, or joins it to the next.
func isPartOfEmoji(text []rune, i int) bool {
	if i == 0 || text[i-1] < utf8.RuneSelf {
		return false
	}
	modifies := text[i] == zeroWidthJoiner || unicode.Is(unicode.Variation_Selector, text[i])
	return modifies && unicode.In(text[i-1], unicode.Symbol, unicode.Variation_Selector)
}
