package input

import (
	"net/mail"
	"strings"
)

// Email returns a bare email address.
func Email(s string) (string, error) {
	// Quotes may be around the whole text, or only around a name that comes before the address.
	for _, text := range []string{Trim(s), strings.TrimFunc(s, isBlank)} {
		parsed, err := mail.ParseAddress(strings.TrimPrefix(text, "mailto:"))
		if err != nil {
			continue
		}
		// An address that needs its quotes or brackets would mean something else without them.
		bare, err := mail.ParseAddress(Trim(parsed.Address))
		if err == nil && bare.Address == parsed.Address {
			return bare.Address, nil
		}
	}
	return "", Errorf("%q is not an email address", s)
}
