package query

import (
	"slices"
	"strings"
	"unicode"

	"gridauth/cmd/internal/input"
)

// A fieldSearch looks for text in a customer's email address, names, phone number and platform id.
type fieldSearch struct {
	// whole is all of the text.
	whole term
	// words are its words, if it has several. They may match in any order, and in different fields.
	words []term
	// digits are what to look for in a phone number, if the text can be part of one.
	digits string
}

func newFieldSearch(text string) fieldSearch {
	search := fieldSearch{whole: newTerm(text), digits: typedDigits(text)}
	words := strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune(",،、，・", r)
	})
	if len(words) > 1 && search.digits == "" {
		for _, word := range words {
			search.words = append(search.words, newTerm(word))
		}
	}
	return search
}

func (s fieldSearch) matches(entry Entry) bool {
	if containsFolded(entry.PlatformID, s.whole.text) {
		return true
	}
	if s.digits != "" && inPhone(entry.Phone, s.digits) {
		return true
	}

	otherEmail, _ := input.OtherDomainForm(entry.Email)
	names := make([]name, 0, 5)
	for _, text := range []string{entry.Email, otherEmail, entry.FullName, entry.LegalName, entry.TradingName} {
		if text != "" {
			names = append(names, newName(text))
		}
	}
	if slices.ContainsFunc(names, s.whole.in) {
		return true
	}
	for _, word := range s.words {
		if !slices.ContainsFunc(names, word.in) {
			return false
		}
	}
	return len(s.words) > 0
}
