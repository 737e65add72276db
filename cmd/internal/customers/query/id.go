package query

import (
	"strings"
	"unicode/utf8"

	"gridauth/cmd/internal/input"
)

// shortID returns the query for the end of an id as lists show it, if text is one.
func shortID(text string) (Query, bool) {
	end, ok := input.ShortID(text)
	if !ok || len(end) != input.ShortIDLength {
		return Query{}, false
	}
	endsID := func(id string) bool {
		start := max(0, len(id)-len(end))
		return strings.EqualFold(id[start:], end)
	}
	return Query{Accounts: Likely, matchID: endsID}, true
}

// partOfID returns the query for text as any part of one of Grid's ids. If text
// cannot be that, the query matches nobody.
func partOfID(text string) Query {
	prefix, rest, hasPrefix := strings.Cut(text, ":")
	kind := input.Kind(prefix)
	if hasPrefix && kind.NamesCustomer() {
		return partOfPrefixedID(kind, fold(rest))
	}

	part := fold(text)
	tooShort := len(part) < input.ShortIDLength // It would match some id by chance.
	isContact := strings.ContainsAny(text, "+@(")
	if tooShort || isContact || !isHex(part) {
		return Query{}
	}
	inUUID := func(id string) bool {
		_, uuid, _ := strings.Cut(id, ":")
		return containsFolded(uuid, part)
	}
	if isDigits(part) && utf8.RuneCountInString(text) != input.ShortIDLength {
		return Query{Accounts: Unlikely, matchID: inUUID} // It is far more often a phone number.
	}
	return Query{Accounts: Likely, matchID: inUUID}
}

// partOfPrefixedID returns the query for text such as Customer:0195, whose prefix says which ids are meant.
func partOfPrefixedID(kind input.Kind, part string) Query {
	if !isHex(part) {
		return Query{}
	}
	inID := func(id string) bool {
		prefix, uuid, _ := strings.Cut(id, ":")
		return kind.Is(input.Kind(prefix)) && containsFolded(uuid, part)
	}
	if kind.Is(input.Customer) {
		return Query{Accounts: Never, matchID: inID}
	}
	return Query{Accounts: Likely, matchID: inID}
}

func hasEllipsis(text string) bool {
	return strings.HasPrefix(text, "…") || strings.HasPrefix(text, "...")
}

func isDigits(s string) bool {
	return strings.Trim(s, "0123456789") == ""
}

func isHex(s string) bool {
	return strings.Trim(s, "0123456789abcdef") == ""
}
