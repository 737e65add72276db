package query

import (
	"strings"
	"unicode"
)

// minDialedDigits is the fewest digits before which zeros are taken for a dialing prefix, as in 020 7946.
const minDialedDigits = 6

// A fieldSearch looks for text in a customer's email address, names, phone number and platform id.
type fieldSearch struct {
	// whole is all of the text, folded.
	whole string
	// words are its words, folded. They may match in any order, and in different fields.
	words []string
	// number is the digits to look for in a phone number, if the text has no letters.
	number string
}

func newFieldSearch(text string) fieldSearch {
	search := fieldSearch{whole: fold(text)}
	if isDigits(search.whole) {
		search.number = phoneDigits(text)
		return search
	}
	separatesWords := func(r rune) bool { return unicode.IsSpace(r) || r == ',' }
	for word := range strings.FieldsFuncSeq(text, separatesWords) {
		search.words = append(search.words, fold(word))
	}
	return search
}

// phoneDigits returns the digits of text without the zeros that are dialed but not stored.
func phoneDigits(text string) string {
	digits := fold(strings.Replace(text, "(0)", "", 1))
	digits = strings.TrimLeft(digits, "0")
	if len(digits) < minDialedDigits {
		return fold(text)
	}
	return digits
}

func (s fieldSearch) matches(entry Entry) bool {
	if inEmailOrNames(entry, s.whole) || containsFolded(entry.PlatformID, s.whole) {
		return true
	}
	if s.number != "" {
		return containsFolded(entry.Phone, s.number)
	}
	if len(s.words) < 2 {
		return false
	}
	for _, word := range s.words {
		if !inEmailOrNames(entry, word) {
			return false
		}
	}
	return true
}

func inEmailOrNames(entry Entry, part string) bool {
	return inName(entry.Email, part) ||
		inName(entry.FullName, part) ||
		inName(entry.LegalName, part) ||
		inName(entry.TradingName, part)
}

// inName reports whether part is inside one word of name, or starts where a word starts.
// So "vanderberg" finds van der Berg, but "sam" does not find Rosa Maple.
func inName(name, part string) bool {
	if !containsFolded(name, part) {
		return false
	}
	rest := fold(name)
	for word := range strings.FieldsSeq(name) {
		word = fold(word)
		if strings.Contains(word, part) || strings.HasPrefix(rest, part) {
			return true
		}
		rest = strings.TrimPrefix(rest, word)
	}
	return false
}
