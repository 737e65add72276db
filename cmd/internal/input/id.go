package input

import (
	"strings"
	"unicode"

	"github.com/google/uuid"
)

const (
	// ShortIDLength is how many characters of the end of an id a list shows.
	ShortIDLength = 6
	// maxShortIDLength is the length of the last group of a UUID.
	maxShortIDLength = 12
	// uuidDigits is the length of a UUID without its hyphens.
	uuidDigits = 32
)

// A Kind is the prefix of one of Grid's ids, which have the form Kind:UUID.
type Kind string

// The kinds of id that commands take.
const (
	Account    Kind = "InternalAccount"
	Customer   Kind = "Customer"
	Credential Kind = "AuthMethod"
	Session    Kind = "Session"
	Quote      Kind = "Quote"
)

// Is reports whether a kind from [Split] is want, in any letter case.
func (k Kind) Is(want Kind) bool {
	return strings.EqualFold(string(k), string(want))
}

// NamesCustomer reports an account's or a customer's id, which are the two that name a customer.
func (k Kind) NamesCustomer() bool {
	return k.Is(Account) || k.Is(Customer)
}

// noun returns what a message calls an id of this kind.
func (k Kind) noun() string {
	switch {
	case k.Is(Account):
		return "an account id"
	case k.Is(Customer):
		return "a customer id"
	case k.Is(Credential):
		return "a credential id"
	case k.Is(Quote):
		return "a quote id"
	case k.Is(Session):
		return "a session id"
	default:
		return "an id of the kind " + string(k)
	}
}

// Split takes an id apart into its kind and its UUID, and reports whether s is an
// id. The kind is as it was written, or empty for a bare UUID.
func Split(s string) (kind Kind, id string, ok bool) {
	if len(s) < uuidDigits {
		return "", "", false
	}
	prefix, digits, hasPrefix := strings.Cut(plain(Trim(s)), ":")
	if !hasPrefix {
		digits = prefix
		prefix = ""
	}
	prefix = Trim(prefix)
	digits = strings.Trim(Trim(digits), "{}")
	digits = without(digits, isSeparator) // Word processors turn hyphens into dashes.
	if len(digits) != uuidDigits || !consistsOf(prefix, unicode.IsLetter) {
		return "", "", false
	}
	parsed, err := uuid.Parse(digits)
	if err != nil {
		return "", "", false
	}
	return Kind(prefix), parsed.String(), true
}

// ID returns an id of the wanted kind as Grid spells it. s may be in any letter
// case, quoted or padded, and may be a bare UUID.
func ID(want Kind, s string) (string, error) {
	kind, id, ok := Split(s)
	if !ok {
		return "", Errorf("%.80q is not %s: expected %s:<uuid> or the bare UUID", Trim(s), want.noun(), want)
	}
	if kind != "" && !kind.Is(want) {
		err := Errorf("%s is %s, not %s", Trim(s), kind.noun(), want.noun())
		if want == Account && kind.Is(Customer) {
			err.Hint = "a customer id goes in --customer"
		}
		return "", err
	}
	return string(want) + ":" + id, nil
}

// ShortID returns the end of an id in lower case, and reports whether ref is one.
// Lists show it after an ellipsis, which ref may have too.
func ShortID(ref string) (end string, ok bool) {
	end = strings.ToLower(strings.TrimLeft(plain(Trim(ref)), ".…"))
	if len(end) < ShortIDLength || len(end) > maxShortIDLength {
		return end, false
	}
	return end, strings.Trim(end, "0123456789abcdef") == ""
}
