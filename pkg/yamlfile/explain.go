package yamlfile

import (
	"fmt"
	"regexp"
	"slices"
	"sort"
	"strings"
	"unicode"
)

// explain gives the parser's error a useful line and a plain cause. The parser's own
// line is often only where the enclosing list began, so this searches for the
// fewest lines from the top that fail in the same way. text is as much as the parser read.
//
// goccy/go-yaml has better lines of its own, but it quotes values, which may be
// secrets, and it takes a // comment in JSON for part of a name.
func explain(text string, parseErr error) error {
	lines := slices.Collect(strings.Lines(text))
	failsAlike := func(above []string, last string) bool {
		_, err := parse(&lineReader{unread: strings.Join(above, "") + last})
		return err != nil && err.Error() == parseErr.Error()
	}
	index := firstToFail(len(lines)-1, func(i int) bool { return failsAlike(lines[:i], lines[i]) })
	for index > 0 && failsLate(lines[index-1]) {
		index--
	}

	line := lines[index]
	// Between brackets, as in JSON, a tab is allowed. It is not the cause if a space fails too.
	if spaced := strings.ReplaceAll(line, "\t", " "); spaced != line && failsAlike(lines[:index], spaced) {
		line = spaced
	}
	cause := causeInLine(line)
	if cause == "" {
		cause = causeInMessage(parseErr.Error())
	}
	return fmt.Errorf("line %d: it is not YAML or JSON: %s", index+1, cause)
}

// firstToFail returns the first line that fails, given that the last one does. Each try parses
// the text again, so it begins just above the last, where the mistake usually is.
func firstToFail(last int, fails func(line int) bool) int {
	const nearby = 3
	for range nearby {
		if last == 0 || !fails(last-1) {
			return last
		}
		last--
	}
	return sort.Search(last, fails)
}

// failsLate reports a line that the parser takes for the start of a value, so that it fails only on
// the line after. That is a // comment, or a name with a no-break space after its colon.
func failsLate(line string) bool {
	content := strings.TrimLeft(line, " \t-")
	name, _, hasNoBreakSpace := strings.Cut(content, ":\u00a0")
	isName := !strings.ContainsAny(name, " #'\"")
	return strings.HasPrefix(strings.TrimSpace(line), "//") || (hasNoBreakSpace && isName)
}

// causeInLine returns a mistake that shows in the line itself, or "". The parser has many messages for each.
func causeInLine(line string) string {
	content := strings.TrimLeftFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == '-' })
	indentation := strings.TrimRight(line[:len(line)-len(content)], "\r\n")
	switch {
	case strings.HasPrefix(content, "//"):
		return "a comment begins with #, not //"
	case strings.Contains(indentation, "\t"):
		return "the line is indented with a tab; use spaces"
	case strings.Trim(indentation, " -") != "":
		return "the line is indented with a no-break space or the like, as text from a web page is; use plain spaces"
	case strings.Contains(line, ":\u00a0"):
		return "a colon has a no-break space after it, as text from a web page does; use a plain space"
	case strings.HasPrefix(line, "<<<<<<<"), strings.HasPrefix(line, "======="), strings.HasPrefix(line, ">>>>>>>"):
		return "the line marks a merge conflict; resolve it"
	case strings.HasPrefix(content, "```"):
		return "the line is a Markdown code fence; remove it"
	default:
		return ""
	}
}

// causeInMessage rewords the parser's message.
func causeInMessage(message string) string {
	const (
		misaligned = "the line is not indented like its neighbours"
		quoteIt    = "; put the value in quotes"
		backslash  = "a backslash in double quotes begins an escape; use single quotes, or write \\\\"
		openQuote  = "a quote is opened and never closed"
	)
	causes := []struct{ parserSays, cause string }{
		{parserSays: "tab character", cause: "a line is indented with a tab; use spaces"},
		{parserSays: "cannot start any token", cause: "a value begins with @, % or `" + quoteIt},
		{parserSays: "alphabetic or numeric", cause: "a value begins with * or &" + quoteIt},
		{parserSays: "comment or line break", cause: "a value begins with | or >" + quoteIt},
		{parserSays: "tag", cause: "a value begins with !" + quoteIt},
		{parserSays: "unknown anchor", cause: "a *name has no &name above it; if it is text, put it in quotes"},
		{
			parserSays: "mapping values are not allowed",
			cause: "a colon is out of place: the line is indented too far, " +
				"the line above lacks a colon and a space, or a value with a colon needs quotes",
		},
		{parserSays: "sequence entries are not allowed", cause: "a list's - must begin its own line"},
		{parserSays: "expected key", cause: misaligned + ", or has text after a closing quote or bracket"},
		{parserSays: "expected '-' indicator", cause: misaligned + ", or lacks the - of a list item"},
		{parserSays: "expected ':'", cause: "a name needs a colon and a space after it"},
		{parserSays: "',' or ']'", cause: "a comma or a closing ] is missing"},
		{parserSays: "',' or '}'", cause: "a comma or a closing } is missing"},
		{parserSays: "expected node content", cause: "a value is missing, or a bracket is not closed"},
		{parserSays: "unexpected end of stream", cause: openQuote},
		{parserSays: "unexpected document indicator", cause: openQuote},
		{parserSays: "escape", cause: backslash},
		{parserSays: "hexdecimal", cause: backslash},
		{parserSays: "<document start>", cause: "there is text after the end of the document, or " + misaligned},
		{parserSays: "control characters", cause: "the line has a control character; remove it"},
		{parserSays: "UTF-8", cause: "the text is not UTF-8; save it as UTF-8"},
	}
	// A name in the message is from the text, which may hold a secret.
	message = regexp.MustCompile(`^yaml: (line \d+: )?`).ReplaceAllString(message, "")
	message = regexp.MustCompile(`anchor '.*'`).ReplaceAllString(message, "anchor")
	for _, known := range causes {
		if strings.Contains(message, known.parserSays) {
			return known.cause
		}
	}
	return message
}
