package query

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"

	"gridauth/cmd/internal/input"
)

// fold returns the letters and digits of s in the form in which a search compares
// them: in lower case, with ASCII digits, and without accents.
//
// It removes only differences that readers of a script overlook. The dots of ü
// go, but not a vowel sign in Hindi, a tone mark in Thai, or the breve of й.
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
	// base is the last character that was not a mark. The marks after it belong to it.
	var base rune
	// NFKC keeps a Korean syllable, or a kana and its voicing mark, as one character.
	for _, r := range norm.NFKC.String(input.WithoutInvisible(s)) {
		switch {
		case unicode.IsMark(r):
			if marksAreSpelling(base) {
				folded.WriteString(foldMark(r))
			}
			continue
		case unicode.IsDigit(r):
			folded.WriteRune(input.ASCIIDigit(r))
		case unicode.IsLetter(r):
			folded.WriteString(foldLetter(r))
		}
		base = r
	}
	return folded.String()
}

// marksAreSpelling reports whether a mark on base makes another word. In the scripts
// listed here it is an accent, a stress mark or a vowel point, which writers often leave out.
func marksAreSpelling(base rune) bool {
	return unicode.IsLetter(base) && !unicode.In(base,
		unicode.Latin, unicode.Greek, unicode.Cyrillic, unicode.Arabic, unicode.Hebrew, unicode.Syriac)
}

// foldMark handles the two marks of Devanagari that are often typed otherwise.
func foldMark(r rune) string {
	const (
		nukta        = '\u093c'
		chandrabindu = '\u0901'
		anusvara     = "\u0902"
	)
	switch r {
	case nukta:
		return ""
	case chandrabindu:
		return anusvara
	default:
		return string(r)
	}
}

func foldLetter(r rune) string {
	// Going through upper case turns ς into σ, and ı into i.
	r = unicode.ToLower(unicode.ToUpper(r))
	if r < utf8.RuneSelf {
		return string(r)
	}
	if unicode.In(r, unicode.Latin, unicode.Greek, unicode.Arabic) {
		// The first character of the decomposed form is the letter without its accent or hamza.
		r, _ = utf8.DecodeRuneInString(norm.NFD.String(string(r)))
	}
	if usual, ok := usualForm(r); ok {
		return usual
	}
	if r >= utf8.RuneSelf && unicode.Is(unicode.Latin, r) {
		return foldLatin(r)
	}
	return string(r)
}

// foldLatin spells a letter such as ß, ø or ł in ASCII, if it has such a spelling.
func foldLatin(r rune) string {
	if ascii := fold(unidecode.Unidecode(string(r))); ascii != "" {
		return ascii
	}
	return string(r)
}

// usualForm returns the form to compare a letter in, if it has several that
// depend only on the keyboard or on the writer's habit.
func usualForm(r rune) (string, bool) {
	const katakanaToHiragana = 'ぁ' - 'ァ'
	if 'ァ' <= r && r <= 'ヶ' {
		return string(r + katakanaToHiragana), true
	}
	switch r {
	// Apostrophes that Unicode counts as letters, and the Arabic tatweel, which only stretches a word.
	case 'ʹ', 'ʻ', 'ʼ', 'ʽ', 'ʾ', 'ʿ', '\u0640':
		return "", true

	// Latin
	case 'ə':
		return "e", true

	// Cyrillic
	case 'ё', 'ѐ':
		return "е", true
	case 'ѝ':
		return "и", true

	// Arabic, Persian and Urdu keyboards have different characters for the same letters.
	case '\u0671': // alef wasla
		return "\u0627", true
	case '\u06a9': // keheh, the Persian kaf
		return "\u0643", true
	case '\u06cc', '\u0649', '\u06d2': // Persian yeh, alef maksura, yeh barree
		return "\u064a", true
	case '\u0629', '\u06c1', '\u06c3', '\u06be', '\u06d5': // ta marbuta, and the forms of heh
		return "\u0647", true

	// Hebrew: in Unicode, the form for the end of a word comes just before the ordinary letter.
	case '\u05da', '\u05dd', '\u05df', '\u05e3', '\u05e5':
		return string(r + 1), true

	// Bengali and Malayalam: older keyboards type these as a consonant and a virama.
	case 'ৎ':
		return "ত্", true
	case 'ൺ':
		return "ണ്", true
	case 'ൻ':
		return "ന്", true
	case 'ർ':
		return "ര്", true
	case 'ൽ':
		return "ല്", true
	case 'ൾ':
		return "ള്", true

	default:
		return "", false
	}
}
