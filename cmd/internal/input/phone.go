package input

import (
	"strings"
	"unicode"
)

const (
	// The limits of E.164, with the country code.
	minPhoneDigits = 2
	maxPhoneDigits = 15
	// minDigitsAfterSlash tells a slash after an area code, as in 030/123456,
	// from one before a second line's last digits, as in 7946 0958/9.
	minDigitsAfterSlash = 5
)

// Phone returns a phone number in E.164 form, such as +14155550123. s must have
// the + and the country code. [PhoneDigits] says how else it may be written.
//
// This is our own because the phonenumbers library mends what it is given. It turns
// a typo into another number, and a login code would then go to a stranger.
func Phone(s string) (string, error) {
	if isE164(s) {
		return s, nil
	}
	number, ok := PhoneDigits(s)
	if !ok || !isE164(number) {
		return "", Errorf("%q is not an international phone number", s).
			WithHint("start with + and the country code, as in +14155550123")
	}
	return number, nil
}

// PhoneDigits returns the digits of a phone number or of part of one, after its +
// if it has one. It reports false if s has anything but digits of any
// script, the usual punctuation, and a label such as "tel:".
func PhoneDigits(s string) (string, bool) {
	text := without(plain(Trim(s)), isSeparator)
	text = strings.Trim(text, "<>,;")
	text = withoutLabel(text)
	// In +44 (0)20…, the zero is only for calls within the country.
	if strings.Contains(text, "+") {
		text = strings.Replace(text, "(0)", "", 1)
		text = strings.Replace(text, "[0]", "", 1)
	}
	text = without(text, func(r rune) bool { return strings.ContainsRune("()[].·•・", r) })

	_, afterSlash, hasSlash := strings.Cut(text, "/")
	if hasSlash && len(strings.ReplaceAll(afterSlash, "/", "")) < minDigitsAfterSlash {
		return "", false
	}
	text = strings.ReplaceAll(text, "/", "")

	digits := strings.TrimPrefix(text, "+")
	if digits == "" || !consistsOf(digits, isASCIIDigit) {
		return "", false
	}
	return text, true
}

// withoutLabel removes the tel: of a link, or any label that comes before a +, as in "Mobile:+44".
func withoutLabel(text string) string {
	label, number, found := strings.Cut(text, ":")
	if !found || strings.ContainsFunc(label, unicode.IsDigit) {
		return text
	}
	if strings.EqualFold(label, "tel") || strings.Contains(number, "+") {
		return number
	}
	return text
}

func isE164(number string) bool {
	digits, hasPlus := strings.CutPrefix(number, "+")
	if !hasPlus || len(digits) < minPhoneDigits || len(digits) > maxPhoneDigits {
		return false
	}
	return digits[0] != '0' && consistsOf(digits, isASCIIDigit)
}
