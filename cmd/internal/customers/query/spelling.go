package query

import (
	"strings"
	"unicode"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"

	"gridauth/cmd/internal/input"
)

// minRomanizedLength is the fewest Latin letters that text in another script must
// come to, for it to be looked for in Latin names. Fewer would match too many by chance.
const minRomanizedLength = 3

// A name is a customer's name or email address, in each way that it may be typed.
type name struct {
	// text is the name as Grid has it.
	text string
	// expanded is the name with ue for ü and so on, or empty if it has no such letter.
	expanded string
	// romanized is the name in Latin letters, or empty if it has no others.
	romanized string
}

func newName(text string) name {
	n := name{text: text}
	if input.IsASCII(text) {
		return n
	}
	n.expanded = expandLetters(text)
	if !isLatin(text) {
		n.romanized = romanize(text)
	}
	return n
}

// A term is a piece of the text that is searched for, in each way that it may be stored. All are folded.
type term struct {
	text string
	// expanded is as in [name].
	expanded string
	// romanized is what to compare with a name in another script, or empty if nothing should be.
	romanized string
	latin     bool
}

func newTerm(text string) term {
	t := term{
		text:      fold(text),
		expanded:  fold(expandLetters(text)),
		romanized: fold(romanize(text)),
		latin:     isLatin(text),
	}
	if isDigits(t.text) || !t.latin && len(t.romanized) < minRomanizedLength {
		t.romanized = ""
	}
	return t
}

// in reports whether any spelling of the term is in any spelling of a name.
func (t term) in(n name) bool {
	if t.inText(n.text) || n.expanded != "" && t.inText(n.expanded) {
		return true
	}
	// Romanizing loses detail, so it is used only when one side is in Latin letters and the other is not.
	nameIsLatin := n.romanized == ""
	switch {
	case t.romanized == "" || t.latin == nameIsLatin:
		return false
	case t.latin:
		return inWords(n.romanized, t.romanized)
	default:
		return inWords(romanize(n.text), t.romanized)
	}
}

func (t term) inText(text string) bool {
	return inWords(text, t.text) || t.expanded != "" && inWords(text, t.expanded)
}

// inWords reports whether part is inside one word of text, or starts where a word starts.
// So "vanderberg" finds van der Berg, but "sam" does not find Rosa Maple.
func inWords(text, part string) bool {
	if !containsFolded(text, part) {
		return false
	}
	rest := fold(text)
	for word := range strings.FieldsSeq(text) {
		word = fold(word)
		if strings.Contains(word, part) || strings.HasPrefix(rest, part) {
			return true
		}
		rest = strings.TrimPrefix(rest, word)
	}
	return false
}

// expandLetters returns text as it is typed without the keys for ü, ø and their like,
// by those who write two letters for one. It returns "" if text has none of them.
func expandLetters(text string) string {
	lower := strings.ToLower(norm.NFC.String(input.WithoutInvisible(text)))
	var expanded strings.Builder
	for _, r := range lower {
		switch r {
		case 'ä':
			expanded.WriteString("ae")
		case 'ö', 'ő', 'ø':
			expanded.WriteString("oe")
		case 'ü', 'ű':
			expanded.WriteString("ue")
		case 'å':
			expanded.WriteString("aa")
		case 'đ':
			expanded.WriteString("dj")
		default:
			expanded.WriteRune(r)
		}
	}
	if expanded.String() == lower {
		return ""
	}
	return expanded.String()
}

// isLatin reports whether text has no letters but Latin ones, and those that belong to no script.
func isLatin(text string) bool {
	return !strings.ContainsFunc(input.WithoutInvisible(text), func(r rune) bool {
		return unicode.IsLetter(r) && !unicode.In(r, unicode.Latin, unicode.Common)
	})
}

// romanize returns text in Latin letters, roughly. The systems for that differ
// most over y and doubled letters, as in Yulia and Iuliia. So y becomes i, and a doubled letter a single one.
func romanize(text string) string {
	var romanized strings.Builder
	for word := range strings.FieldsSeq(text) {
		word = fold(word)
		if !input.IsASCII(word) {
			word = strings.ToLower(unidecode.Unidecode(word))
		}
		var previous rune
		for _, r := range word {
			if r == 'y' {
				r = 'i'
			}
			if r != previous || !unicode.IsLetter(r) {
				romanized.WriteRune(r)
			}
			previous = r
		}
		romanized.WriteByte(' ')
	}
	return romanized.String()
}
