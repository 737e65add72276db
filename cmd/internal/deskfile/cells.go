package deskfile

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"gridauth/cmd/internal/input"
)

// pattern returns a regular expression that is compiled on first use, so that other commands do not pay for it.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

var (
	dateOrTime  = pattern(`^(\d{4}-\d\d-\d\d(T\d.*)?|\d{1,4}[/.]\d\d?[/.]\d{2,4}|\d\d?:\d\d(:\d\d)?)$`)
	dottedWords = pattern(`\pL\.\pL\pL`)
	// ticketNumber matches a number that is marked as a ticket's. A bare one may be a platform id.
	ticketNumber = pattern(`(?i)^(#|t|tkt|ticket|case|inc)-?\d+$`)
)

// clean removes padding and quotes from a cell, and the ="…" that makes Excel keep a number as text.
func clean(cell string) string {
	cell = input.Trim(cell)
	if quoted, ok := strings.CutPrefix(cell, `="`); ok {
		return input.Trim(quoted)
	}
	return cell
}

// hasAt reports an address, even a mistyped one.
func hasAt(cell string) bool {
	return strings.ContainsAny(cell, "@＠")
}

func hasSpace(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsSpace)
}

func hasDigit(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsDigit)
}

func isEmail(cell string) bool {
	if !hasAt(cell) {
		return false
	}
	_, err := input.Email(cell)
	return err == nil
}

func isPhone(cell string) bool {
	const shortest = len("+6831234")
	number, ok := input.PhoneDigits(cell)
	return ok && number[0] == '+' && len(number) >= shortest
}

// isGridID reports an account's or a customer's id with its prefix, which can be nothing else.
func isGridID(cell string) bool {
	kind, _, _ := input.Split(cell)
	return kind.NamesCustomer()
}

// isReference reports whether a cell names somebody by its form alone, which most platform ids do not.
func isReference(cell string) bool {
	_, _, isID := input.Split(cell)
	return isID || isEmail(cell) || isPhone(cell)
}

// isValue reports whether a cell looks like an address, a number or an id, even a mistyped one.
// Headings, names, dates and sentences do not.
func isValue(cell string) bool {
	if hasSpace(cell) {
		return isPhone(cell) || hasAt(cell) && strings.Contains(cell, "<")
	}
	return hasAt(cell) || hasDigit(cell) && !dateOrTime().MatchString(cell) || dottedWords().MatchString(cell)
}

// isPlaceholder reports what people write where they have no value.
func isPlaceholder(cell string) bool {
	return slices.Contains([]string{"-", "?", "n/a", "none", "null", "unknown", "not known"}, strings.ToLower(cell))
}
