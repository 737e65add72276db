package deskfile

import (
	"iter"
	"strings"
)

// listMarker matches a bullet, the number of an item, or the name of a mail's header.
var listMarker = pattern(`(?i)^([-*•·>]\s+|\d{1,4}[.)]\s+|(to|cc|bcc):\s*)`)

// isList reports whether a text with no heading of several columns is a list, and not a table.
// sample has its first records, as they would be in a table.
func (s source) isList(sample []record) bool {
	single := 0
	for _, r := range sample {
		if len(r.filled()) == 1 || isComment(r) {
			single++
		}
	}
	return 2*single > len(sample) || s.isFromMailProgram(sample)
}

// isFromMailProgram reports a text that is a mail's recipients, on one line or wrapped over several.
// Lines that each have as many addresses are not that, since they may pair a customer with an agent.
func (s source) isFromMailProgram(sample []record) bool {
	text := s.start().text
	addresses, others := 0, 0
	for line := range strings.Lines(text) {
		for item := range items(line) {
			switch {
			case hasAt(item):
				addresses++
			case hasDigit(item):
				return false // It may be a ticket or a platform id.
			default:
				others++
			}
		}
	}
	if addresses <= others {
		return false
	}
	isWrapped := false
	for _, r := range sample {
		line := strings.TrimSpace(r.text)
		isWrapped = isWrapped || strings.HasSuffix(line, ",") || strings.HasSuffix(line, ";") ||
			strings.Count(line, "@") != strings.Count(sample[0].text, "@") || listMarker().MatchString(line)
	}
	isSpaced := strings.Contains(text, ", ") || strings.Contains(text, "; ")
	allHaveNames := others == 0 && strings.Count(text, "<") == addresses
	return len(sample) == 1 || isSpaced && isWrapped || allHaveNames && strings.Count(text, "@") == len(sample)
}

// listRecords yields a record for each item of a list.
func (s source) listRecords(yield func(record) bool) {
	number := 0
	afterBlank := false
	for line := range strings.Lines(s.text) {
		number++
		if isBlank(line) {
			afterBlank = true
			continue
		}
		for item := range items(line) {
			if !yield(record{line: number, cells: []string{item}, afterBlank: afterBlank, text: item}) {
				return
			}
			afterBlank = false
		}
	}
}

// items yields what a line of a list names. A title or a comment stays whole, whatever commas it has.
func items(line string) iter.Seq[string] {
	return func(yield func(string) bool) {
		line = strings.TrimSpace(line)
		switch {
		case isBlank(line):
			return
		case isFence(line):
			yield(line)
			return
		case !strings.ContainsAny(line, delimiters+" :"):
			yield(clean(line))
			return
		}
		whole := clean(strings.Trim(line, delimiters))
		if isCommentText(whole) || labelOfAuthor(whole) != "" || !hasAt(line) && hasWords(line) {
			yield(withoutMarker(whole))
			return
		}
		for part := range recipients(withoutMarker(line)) {
			part = withoutMarker(clean(part))
			if !areAllAddresses(part) {
				if part != "" && !yield(part) {
					return
				}
				continue
			}
			for address := range strings.FieldsFuncSeq(part, isBetweenAddresses) {
				if !yield(address) {
					return
				}
			}
		}
	}
}

func withoutMarker(text string) string {
	return text[len(listMarker().FindString(text)):]
}

// hasWords reports whether some part of a line is not a value.
func hasWords(line string) bool {
	for part := range strings.FieldsFuncSeq(line, isDelimiter) {
		if part = clean(part); part != "" && !isValue(part) {
			return true
		}
	}
	return false
}

func isBetweenAddresses(r rune) bool {
	return r == ' ' || isDelimiter(r)
}

// areAllAddresses reports text such as "a@example.com b@example.com".
func areAllAddresses(text string) bool {
	for word := range strings.FieldsFuncSeq(text, isBetweenAddresses) {
		if !hasAt(word) || strings.Contains(word, "<") {
			return false
		}
	}
	return true
}

// recipients splits a line at its delimiters, apart from those in quotes, those in
// angle brackets, and the comma that Outlook leaves bare in "Lee, Kim <kim@example.com>".
//
// net/mail cannot do this: it refuses a whole list for one semicolon, bare comma or mistyped address.
func recipients(line string) iter.Seq[string] {
	return func(yield func(string) bool) {
		start := 0
		isName := true
		closing := rune(0)
		for i, r := range line {
			switch {
			case r == closing:
				closing = 0
			case closing != 0:
			case r == '"':
				closing = '"'
			case r == '<':
				closing = '>'
				isName = false
			case r == '@':
				isName = false
			case isDelimiter(r):
				if r == ',' && isName && startsWithNamedAddress(line[i+1:]) && !isValue(clean(line[start:i])) {
					continue
				}
				if !yield(line[start:i]) {
					return
				}
				start = i + 1
				isName = true
			}
		}
		yield(line[start:])
	}
}

// startsWithNamedAddress reports text that starts like " Kim <kim@example.com>".
func startsWithNamedAddress(text string) bool {
	end := strings.IndexAny(text, delimiters+`<@"`)
	return end >= 0 && text[end] == '<' && strings.TrimSpace(text[:end]) != ""
}
