// Package query decides which customers a piece of text means.
//
// There are two kinds of query. A loose one, from [Text], is for searching: it
// matches any part of a field, however it is spelled. An exact one, from [Whole]
// or [Account], is for naming the customer that a command acts on.
//
// The package does no I/O, so the same rules serve Grid's replies and the local index.
package query

import (
	"strings"

	"golang.org/x/text/width"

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
	// Unclear, if set, says why the text does not name one email address. Report it if nobody matches.
	Unclear error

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
//
// It also reports true for text with an address in it that [input.Email] refuses,
// such as two addresses. The query's Unclear then says why.
func Whole(text string) (Query, bool) {
	if q, ok := wholeEmail(text); ok {
		return q, true
	}
	if number, err := input.Phone(text); err == nil {
		return wholePhone(number), true
	}
	return shortID(text)
}

// Text returns the query for any part of an email address, a name, a phone
// number or an id, however it is spelled. If text has a whole email address in
// it, only that is searched for.
func Text(text string) (Query, error) {
	address, err := input.EmailWithin(text)
	if err != nil {
		return Query{}, err
	}
	if address != "" {
		text = address
	}
	text = input.Trim(width.Fold.String(input.WithoutInvisible(text)))
	if len(text) > maxTextBytes {
		return Query{}, input.Errorf("the text to search for is longer than the limit of %d bytes", maxTextBytes)
	}
	if hasEllipsis(text) {
		if q, ok := shortID(text); ok {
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
