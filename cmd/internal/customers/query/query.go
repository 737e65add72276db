// Package query decides which customers a piece of text means.
//
// There are two kinds of query. A loose one, from [Text], is for searching: it
// matches any part of a field, however it is spelled. An exact one, from [Whole],
// [Email] or [Account], is for naming the customer that a command acts on.
//
// The package does no I/O, so the same rules serve Grid's replies and the local index.
package query

import (
	"strings"

	"gridauth/cmd/internal/input"
)

// maxTextBytes is the length of the longest email address.
const maxTextBytes = 320

// A Query is what is being looked for. The zero Query matches nobody.
type Query struct {
	// Account is the id of the one account that is meant, if the text can mean nothing else.
	Account string
	// Accounts says how likely the text is to be part of an account's id. Reading
	// the list of accounts is slow, so a search does it only when it may help.
	Accounts Likelihood

	// matchFields, if set, tests a customer's email address, names, phone number and platform id.
	matchFields func(Entry) bool
	// matchID, if set, tests Grid's id of a customer or of an account.
	matchID func(string) bool
}

// A Likelihood tells a search whether to read the list of accounts.
type Likelihood int

const (
	// Never means that the accounts are not read.
	Never Likelihood = iota
	// Unlikely means that the accounts are read only if no customer matches.
	Unlikely
	// Likely means that the accounts are always read.
	Likely
)

// Matches reports whether a customer, or one of the customer's accounts, matches.
func (q Query) Matches(entry Entry) bool {
	if q.matchFields != nil && q.matchFields(entry) {
		return true
	}
	if q.MatchesID(entry.ID) {
		return true
	}
	for id := range strings.SplitSeq(entry.Accounts, " ") {
		if q.MatchesID(id) {
			return true
		}
	}
	return false
}

// MatchesID reports whether Grid's id of a customer or of an account matches.
func (q Query) MatchesID(id string) bool {
	return q.matchID != nil && q.matchID(id)
}

// Email returns the query for a whole address, in any letter case.
func Email(address string) Query {
	return Query{matchFields: func(entry Entry) bool { return strings.EqualFold(entry.Email, address) }}
}

// Account returns the query for an account's whole id.
func Account(id string) Query {
	return Query{
		Account:  id,
		Accounts: Likely,
		matchID:  func(other string) bool { return other == id },
	}
}

// Whole returns the query for a whole email address, phone number or short id,
// if text is one. Punctuation and accents count, since they tell two addresses apart.
func Whole(text string) (Query, bool) {
	if address, err := input.Email(text); err == nil {
		return Email(address), true
	}
	if number, err := input.Phone(text); err == nil {
		return Query{matchFields: func(entry Entry) bool { return entry.Phone == number }}, true
	}
	return shortID(text)
}

// Text returns the query for any part of an email address, a name, a phone
// number or an id, whatever its letter case, accents and punctuation.
func Text(text string) (Query, error) {
	text = input.Trim(text)
	if len(text) > maxTextBytes {
		return Query{}, input.Errorf("the text to search for is longer than the limit of %d bytes", maxTextBytes)
	}
	if address, err := input.Email(text); err == nil {
		text = address // This drops a mailto: or a name that was pasted with it.
	}
	if _, hasEllipsis := cutEllipsis(text); hasEllipsis {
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
	q := partOfID(text)
	q.matchFields = newFieldSearch(text).matches
	return q, nil
}
