package query

import (
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
)

// minDialedDigits is the fewest digits that are looked for after a prefix that could also be an area code.
const minDialedDigits = 6

// typedDigits returns the digits to look for in phone numbers, or "" if text cannot be part of one.
func typedDigits(text string) string {
	if number, ok := input.PhoneDigits(text); ok {
		text = number
	}
	if digits := fold(text); isDigits(digits) {
		return digits
	}
	return ""
}

// inPhone reports whether the typed digits are anywhere in a stored number, or are
// the start of it as it is dialed. The number +447700900123 is dialed as
// 07700900123 at home, and as 00447700900123 from most other countries.
func inPhone(stored, typed string) bool {
	if containsFolded(stored, typed) {
		return true
	}
	number := fold(stored)
	country := countryCode(number)
	if country == "" {
		return false
	}
	national := number[len(country):]

	// People also write the national prefix after the country code, as in +44 07700.
	afterCountry, hasCountry := strings.CutPrefix(strings.TrimPrefix(typed, "00"), country)
	for _, prefix := range nationalPrefixes(country) {
		if startsAfter(prefix, typed, national) {
			return true
		}
		if hasCountry && startsAfter(prefix, afterCountry, national) {
			return true
		}
	}

	if startsAfter("00", typed, number) && len(typed) >= len("00")+len(country) {
		return true
	}
	// The prefixes for calling abroad from North America, Australia, Japan and Russia.
	for _, prefix := range []string{"011", "0011", "010", "810"} {
		if startsAfter(prefix, typed, number) && len(typed) >= len(prefix)+minDialedDigits {
			return true
		}
	}
	// Some countries have more digits in the stored number than are dialed, as with the 9 of +54 9 11.
	significant := strings.TrimLeft(typed, "0")
	return len(significant) >= minDialedDigits && strings.Contains(number, significant)
}

// startsAfter reports whether typed is prefix and then at least one digit of the start of number.
func startsAfter(prefix, typed, number string) bool {
	rest, ok := strings.CutPrefix(typed, prefix)
	return ok && rest != "" && strings.HasPrefix(number, rest)
}

// countryCode returns the country code that a number starts with, or "" if the number is too short.
// E.164 fixes which codes have one digit and which have two. All others have three.
func countryCode(number string) string {
	if len(number) <= 3 {
		return ""
	}
	if number[0] == '1' || number[0] == '7' {
		return number[:1]
	}
	twoDigits := []string{
		"20", "27", "30", "31", "32", "33", "34", "36", "39", "40", "41", "43", "44", "45", "46",
		"47", "48", "49", "51", "52", "53", "54", "55", "56", "57", "58", "60", "61", "62", "63",
		"64", "65", "66", "81", "82", "84", "86", "90", "91", "92", "93", "94", "95", "98",
	}
	if slices.Contains(twoDigits, number[:2]) {
		return number[:2]
	}
	return number[:3]
}

// nationalPrefixes returns what may be dialed before a number from within its own country.
func nationalPrefixes(country string) []string {
	switch country {
	case "1":
		return nil // The prefix is 1, which the stored number starts with anyway.
	case "7", "993": // Russia, Kazakhstan and Turkmenistan
		return []string{"8"}
	case "36": // Hungary
		return []string{"06"}
	case "370": // Lithuania
		return []string{"0", "8"}
	case "375": // Belarus
		return []string{"0", "8", "80"}
	default:
		return []string{"0"}
	}
}

// wholePhone returns the query for a number in E.164 form.
func wholePhone(number string) Query {
	hasNumber := func(entry Entry) bool {
		if entry.Phone == "" {
			return false
		}
		stored, err := input.Phone(entry.Phone)
		return err == nil && stored == number
	}
	return Query{matchFields: hasNumber}
}
