package ui

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// dangerous reports whether a terminal would act on r, or r would reorder the text around it.
func dangerous(r rune) bool {
	const (
		lineSeparator      = '\u2028'
		paragraphSeparator = '\u2029'
	)
	if unicode.IsControl(r) || r == lineSeparator || r == paragraphSeparator {
		return true
	}
	return r > unicode.MaxASCII && unicode.Is(unicode.Bidi_Control, r)
}

// escape writes each dangerous character that is not in keep as \uXXXX, which is
// both visible and valid inside a JSON string. Invalid UTF-8 becomes U+FFFD.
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

// escapeLines is like [Line], but keeps newlines and tabs.
func escapeLines(s string) string { return escape(s, "\n\t") }

// safeJSON escapes the dangerous characters that encoding/json leaves as they are.
// This does not change what the document means.
func safeJSON(document []byte) string { return escape(string(document), "\n") }
