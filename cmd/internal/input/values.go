package input

import (
	"encoding/json"
	"errors"
	"net/mail"
	"strings"
	"unicode"

	"github.com/google/uuid"
	"golang.org/x/text/width"
)

// separator reports what people and mail clients put between groups of digits.
func separator(r rune) bool { return blank(r) || unicode.Is(unicode.Pd, r) || r == '−' }

func without(s string, drop func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(s, drop), "")
}

func notDigit(r rune) bool { return r < '0' || r > '9' }

// OTP returns a one-time code without its spaces and hyphens. Leading zeros and
// letter case are kept.
func OTP(s string) (string, error) {
	code := without(width.Narrow.String(Trim(s)), separator)
	if strings.ContainsFunc(code, func(r rune) bool { return notDigit(r) && (r > unicode.MaxASCII || !unicode.IsLetter(r)) }) {
		return "", Errorf("a code has only letters and digits")
	}
	if len(code) < 4 || len(code) > 12 {
		return "", Errorf("a code has 4 to 12 characters; this one has %d", len(code))
	}
	return code, nil
}

// Token returns an ID token without padding, a Bearer prefix, or the line
// breaks that wrapping puts in it.
func Token(name string, raw []byte) (string, error) {
	text, err := Text(name, raw)
	if err != nil {
		return "", err
	}
	token := without(strings.TrimPrefix(Trim(text), "Bearer "), blank)
	if token == "" {
		return "", Errorf("%s has no ID token in it", name)
	}
	return token, nil
}

// JSON returns a JSON document in UTF-8, otherwise as it was written.
func JSON(name string, raw []byte) ([]byte, error) {
	text, err := Text(name, raw)
	if err != nil {
		return nil, err
	}
	text = strings.TrimRightFunc(text, blank)
	trimmed := strings.TrimLeftFunc(text, blank)
	if trimmed == "" {
		return nil, Errorf("%s is empty", name)
	}
	var document json.RawMessage
	if e, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(trimmed), &document)); ok {
		at := len(text) - len(trimmed) + int(e.Offset)
		return nil, Errorf("%s, line %d: not valid JSON: %v", name, 1+strings.Count(text[:max(at-1, 0)], "\n"), e)
	}
	return []byte(trimmed), nil
}

// Email returns a bare email address.
func Email(s string) (string, error) {
	// Quotes may be around the whole of it, or only around a name before it.
	for _, text := range []string{Trim(s), strings.TrimFunc(s, blank)} {
		parsed, err := mail.ParseAddress(strings.TrimPrefix(text, "mailto:"))
		if err != nil {
			continue
		}
		// One that needs its quotes or brackets would change meaning without them.
		if bare, err := mail.ParseAddress(Trim(parsed.Address)); err == nil && bare.Address == parsed.Address {
			return bare.Address, nil
		}
	}
	return "", Errorf("%q is not an email address", s)
}

// Phone returns a phone number in E.164 form.
func Phone(s string) (string, error) {
	// In +44 (0)20…, the zero is only for calls within the country.
	number := without(strings.Replace(Trim(s), "(0)", "", 1), func(r rune) bool { return separator(r) || strings.ContainsRune("().", r) })
	digits, plus := strings.CutPrefix(number, "+")
	if !plus || len(digits) < 2 || len(digits) > 15 || digits[0] == '0' || strings.ContainsFunc(digits, notDigit) {
		return "", Errorf("%q is not an international phone number", s).WithHint("start with + and the country code, as in +14155550123")
	}
	return number, nil
}

// A Kind is the prefix of one of Grid's ids.
type Kind string

// The kinds of id that commands take.
const (
	Account    Kind = "InternalAccount"
	Customer   Kind = "Customer"
	Credential Kind = "AuthMethod"
	Session    Kind = "Session"
	Quote      Kind = "Quote"
)

func (k Kind) noun() string {
	switch strings.ToLower(string(k)) {
	case "internalaccount":
		return "an account id"
	case "customer":
		return "a customer id"
	case "authmethod":
		return "a credential id"
	case "quote":
		return "a quote id"
	case "session":
		return "a session id"
	default:
		return "an id of the kind " + string(k)
	}
}

// Split takes an id apart. kind is as it was written, or empty for a bare UUID.
func Split(s string) (kind Kind, id string, ok bool) {
	prefix, rest, prefixed := strings.Cut(Trim(s), ":")
	if !prefixed {
		prefix, rest = "", prefix
	}
	// Word processors turn hyphens into dashes.
	rest = without(strings.Trim(Trim(rest), "{}"), separator)
	parsed, err := uuid.Parse(rest)
	prefix = Trim(prefix)
	if err != nil || len(rest) != 32 || strings.ContainsFunc(prefix, func(r rune) bool { return !unicode.IsLetter(r) }) {
		return "", "", false
	}
	return Kind(prefix), parsed.String(), true
}

// Is reports whether a kind from [Split] is want, in any letter case.
func (k Kind) Is(want Kind) bool { return strings.EqualFold(string(k), string(want)) }

// ID returns an id of this kind as Grid spells it, from any letter case,
// quoted, padded, or a bare UUID.
func ID(want Kind, s string) (string, error) {
	kind, id, ok := Split(s)
	if !ok {
		return "", Errorf("%.80q is not %s: expected %s:<uuid> or the bare UUID", Trim(s), want.noun(), want)
	}
	if kind != "" && !kind.Is(want) {
		e := Errorf("%s is %s, not %s", Trim(s), kind.noun(), want.noun())
		if want == Account && kind.Is(Customer) {
			e.Hint = "a customer id goes in --customer"
		}
		return "", e
	}
	return string(want) + ":" + id, nil
}

// ShortID returns the end of an id, if ref is one as lists show it, with or without its dots.
func ShortID(ref string) (end string, ok bool) {
	end = strings.ToLower(strings.TrimLeft(Trim(ref), ".…"))
	return end, len(end) >= 6 && len(end) <= 12 && strings.Trim(end, "0123456789abcdef") == ""
}
