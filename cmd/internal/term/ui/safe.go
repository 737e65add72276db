package ui

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// dangerous reports a character that a terminal would act on, or that reorders
// the text around it.
func dangerous(r rune) bool {
	return unicode.IsControl(r) || r >= 0x600 && (unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029')
}

// escape writes each dangerous character not in keep as \uXXXX, which is both
// visible and valid inside a JSON string. Invalid UTF-8 becomes U+FFFD.
func escape(s, keep string) string {
	needsEscape := func(r rune) bool { return dangerous(r) && !strings.ContainsRune(keep, r) }
	if utf8.ValidString(s) && !strings.ContainsFunc(s, needsEscape) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if needsEscape(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Line returns s as one line that is safe to show.
func Line(s string) string { return escape(s, "") }

// lines is Line for text that may have lines and tabs of its own.
func lines(s string) string { return escape(s, "\n\t") }

// safeJSON escapes what encoding/json leaves raw. The document means the same.
func safeJSON(document []byte) string { return escape(string(document), "\n") }
