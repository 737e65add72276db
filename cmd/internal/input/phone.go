package input

import "strings"

// The limits of E.164, with the country code.
const (
	minPhoneDigits = 2
	maxPhoneDigits = 15
)

// Phone returns a phone number in E.164 form, such as +14155550123.
func Phone(s string) (string, error) {
	// In +44 (0)20…, the zero is only for calls within the country.
	number := strings.Replace(Trim(s), "(0)", "", 1)
	number = without(number, isPhonePunctuation)
	if !isE164(number) {
		return "", Errorf("%q is not an international phone number", s).
			WithHint("start with + and the country code, as in +14155550123")
	}
	return number, nil
}

func isPhonePunctuation(r rune) bool {
	return isSeparator(r) || strings.ContainsRune("().", r)
}

func isE164(number string) bool {
	digits, hasPlus := strings.CutPrefix(number, "+")
	if !hasPlus || len(digits) < minPhoneDigits || len(digits) > maxPhoneDigits {
		return false
	}
	return digits[0] != '0' && consistsOf(digits, isASCIIDigit)
}
