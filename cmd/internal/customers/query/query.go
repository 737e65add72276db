package query

import (
	"slices"
	"strings"
	"unicode"

	"gridauth/cmd/internal/input"
)

const (
	// shortID is the length of what view.Tag shows. Less of an id would match by chance.
	shortID   = 6
	maxText   = 320 // the longest email address
	digits    = "0123456789"
	hexDigits = digits + "abcdef"
)

// A Query is what is being looked for.
type Query struct {
	// Account is the id of the one account that is meant, if the text can mean nothing else.
	Account string
	// Accounts says how likely the text is to be from an account's id. Grid
	// lists those apart from the customers, and only a page at a time.
	Accounts Odds

	// fields matches a customer's email, names, phone and platform id. id matches one of Grid's ids.
	fields func(Entry) bool
	id     func(string) bool
}

// Odds are how likely something is.
type Odds int

// The odds.
const (
	Never Odds = iota
	Unlikely
	Likely
)

// Matches reports whether e, or one of its accounts, is meant.
func (q Query) Matches(e Entry) bool {
	if q.fields != nil && q.fields(e) || q.MatchesID(e.ID) {
		return true
	}
	for id := range strings.SplitSeq(e.Accounts, " ") {
		if q.MatchesID(id) {
			return true
		}
	}
	return false
}

// MatchesID reports whether the customer or the account with this id is meant, by the id alone.
func (q Query) MatchesID(id string) bool { return q.id != nil && q.id(id) }

// Email is the query for a whole address, in any letter case.
func Email(address string) Query {
	return Query{fields: func(e Entry) bool { return strings.EqualFold(e.Email, address) }}
}

// Account is the query for an account's whole id.
func Account(id string) Query {
	return Query{Account: id, Accounts: Likely, id: func(other string) bool { return other == id }}
}

// Whole returns the query for a whole email address, phone number or short id,
// if text is one. Punctuation and accents count: they tell two addresses apart.
func Whole(text string) (Query, bool) {
	if address, err := input.Email(text); err == nil {
		return Email(address), true
	}
	if number, err := input.Phone(text); err == nil {
		return Query{fields: func(e Entry) bool { return e.Phone == number }}, true
	}
	end, _ := cutEllipsis(strings.ToLower(input.Trim(text)))
	if len(end) != shortID || !only(hexDigits, end) {
		return Query{}, false
	}
	return Query{Accounts: Likely, id: func(id string) bool { return strings.EqualFold(id[max(0, len(id)-shortID):], end) }}, true
}

// Text returns the query for any part of an email address, a name, a phone
// number or an id, whatever its letter case, accents and punctuation.
func Text(text string) (Query, error) {
	text = input.Trim(text)
	if len(text) > maxText {
		return Query{}, input.Errorf("the text to search for is longer than the limit of %d bytes", maxText)
	}
	if address, err := input.Email(text); err == nil {
		text = address // without a mailto: or a name that was pasted with it
	}
	if _, shown := cutEllipsis(text); shown {
		if q, ok := Whole(text); ok {
			return q, nil
		}
	}
	if id, err := input.ID(input.Account, text); err == nil && strings.Contains(text, ":") {
		return Account(id), nil
	}
	if fold(text) == "" {
		return Query{}, input.Errorf("the text to search for has no letter or digit")
	}
	q := inIDs(text)
	q.fields = inFields(text)
	return q, nil
}

func inFields(text string) func(Entry) bool {
	part := fold(text)
	var words []string
	number := ""
	if !only(digits, part) {
		for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return unicode.IsSpace(r) || r == ',' }) {
			words = append(words, fold(word))
		}
	} else if number = strings.TrimLeft(fold(strings.Replace(text, "(0)", "", 1)), "0"); len(number) < shortID {
		number = part // in so short a number, leading zeros are digits to match, not a dialling prefix
	}
	return func(e Entry) bool {
		named := func(part string) bool {
			return inWords(e.Email, part) || inWords(e.FullName, part) || inWords(e.LegalName, part) || inWords(e.TradingName, part)
		}
		return named(part) || has(e.PlatformID, part) ||
			number != "" && has(e.Phone, number) ||
			len(words) > 1 && !slices.ContainsFunc(words, func(word string) bool { return !named(word) })
	}
}

// inWords reports whether name has part within a word, or from the start of one
// on. So "vanderberg" finds van der Berg, but "sam" does not find Rosa Maple.
func inWords(name, part string) bool {
	if !has(name, part) {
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

// inIDs returns the query for text as part of one of Grid's ids.
func inIDs(text string) Query {
	prefix, rest, prefixed := strings.Cut(text, ":")
	kind, part := input.Kind(prefix), fold(rest)
	if !prefixed || !kind.Is(input.Account) && !kind.Is(input.Customer) {
		if kind, part = "", fold(text); len(part) < shortID || strings.ContainsAny(text, "+@(") {
			return Query{}
		}
	}
	if !only(hexDigits, part) {
		return Query{}
	}
	q := Query{Accounts: Likely, id: func(id string) bool {
		prefix, rest, _ := strings.Cut(id, ":")
		return (kind == "" || kind.Is(input.Kind(prefix))) && has(rest, part)
	}}
	if kind.Is(input.Customer) {
		q.Accounts = Never
	} else if kind == "" && len(text) != shortID && only(digits, part) {
		q.Accounts = Unlikely // it is far more often a phone number
	}
	return q
}

func cutEllipsis(text string) (rest string, found bool) {
	if rest, found = strings.CutPrefix(text, "…"); found {
		return rest, true
	}
	return strings.CutPrefix(text, "...")
}

func only(set, s string) bool { return strings.Trim(s, set) == "" }
