package query

import (
	"strings"

	"gridauth/cmd/internal/input"
)

// Email returns the query that lists the customers with an address from [input.Email].
// [input.EmailKey] says how the stored address may differ from it.
func Email(address string) Query {
	key := input.EmailKey(address)
	hasAddress := func(entry Entry) bool {
		if input.EmailKey(entry.Email) == key {
			return true
		}
		return !input.IsASCII(entry.Email) && cleansTo(entry.Email, key)
	}
	return Query{matchFields: hasAddress}
}

// wholeEmail returns the query for the customer whom an address in text names, if text has one.
//
// Cleaning can turn one customer's odd address into another's: o’neil@ becomes o'neil@.
// So the address also matches as it was pasted. If both exist, the text is ambiguous.
func wholeEmail(text string) (Query, bool) {
	if within, err := input.EmailWithin(text); within == "" && err == nil {
		return Query{}, false
	}
	textKey := input.EmailKey(text)
	address, err := input.Email(text)
	if err != nil {
		isWholeText := func(entry Entry) bool { return input.EmailKey(entry.Email) == textKey }
		return Query{Unclear: err, matchFields: isWholeText}, true
	}

	key := input.EmailKey(address)
	hasAddress := func(entry Entry) bool {
		storedKey := input.EmailKey(entry.Email)
		if storedKey == key || storedKey == textKey {
			return true
		}
		return storedKey != "" && strings.Contains(textKey, storedKey) && cleansTo(entry.Email, key)
	}
	return Query{matchFields: hasAddress}, true
}

// cleansTo reports whether a stored address would have this key if someone pasted it.
func cleansTo(stored, key string) bool {
	cleaned, err := input.Email(stored)
	return err == nil && input.EmailKey(cleaned) == key
}
