package deskfile

import (
	"slices"
	"strings"
	"unicode"

	"gridauth/cmd/internal/input"
)

// This file tells the lines that are not rows: comments, titles and footers.

// isComment reports a line that starts with #, Excel's "sep=;", or the fence around a chat's block of code.
func isComment(r record) bool {
	isAlone := len(r.cells) == 1 || strings.HasPrefix(r.text, "# ") && countKnown(r) == 0
	return isAlone && isCommentText(r.cells[0]) || r.cells[0] == "sep=" || isFence(r.text)
}

// isCommentText reports text such as "# a note". "#1042" may be a platform id, and "#N/A" is a failed formula.
// "#4821 kim@example.com" is a ticket and its customer.
func isCommentText(text string) bool {
	if !strings.HasPrefix(text, "#") {
		return strings.HasPrefix(text, "sep=") || isFence(text)
	}
	if first := strings.Fields(text)[0]; ticketNumber().MatchString(first) && hasAt(text) {
		return false
	}
	return hasSpace(text) || !isValue(text) && !strings.ContainsAny(text, "/!?")
}

func isFence(text string) bool {
	return slices.Contains([]string{"```csv", "```tsv", "```text", "```txt"}, text)
}

var (
	// authorLabel matches the words before the address of the colleague who made a report.
	authorLabel = pattern(`(?i)^(report )?(generated|exported|printed|prepared|downloaded|created|run) (by|on|at)\b:?`)
	totalLabel  = pattern(`(?i)^(grand |sub)?(totals?|count|rows|records)( (rows|records|tickets|cases|customers))?:?$`)
)

// isAboutReport reports a line such as "Exported by,pat@desk.example" or "Total,2".
// It is strict, since a ticket's subject may start with the same words.
func isAboutReport(r record) bool {
	first := r.firstFilled()
	if !hasAt(first) && !hasDigit(first) && totalLabel().MatchString(first) {
		return slices.ContainsFunc(r.cells, hasDigit) && !slices.ContainsFunc(r.cells, isReference)
	}
	label := labelOfAuthor(first)
	return label != "" && (label == first || len(r.filled()) == 1)
}

// labelOfAuthor returns the "Exported by" that text starts with, if it does.
func labelOfAuthor(text string) string {
	if !strings.Contains(text, " ") {
		return "" // This spares a long file most of the matching.
	}
	return authorLabel().FindString(text)
}

// isLabel reports the first cell of a footer's line such as "Filter,Open tickets".
func isLabel(cell string) bool {
	const labels = "report date time period filter view source owner agent generated exported"
	return strings.HasSuffix(cell, ":") || isAmong(strings.ToLower(cell), labels)
}

// isProse reports a record of words, such as a title, with no address or id among them.
func isProse(r record) bool {
	const wordsOfSpelledAddress = 3 // kim at example.com
	text := r.firstFilled()
	if !hasSpace(text) || hasAt(text) || slices.ContainsFunc(r.cells, isValue) {
		return false
	}
	words := strings.Fields(text)
	_, isDigits := input.PhoneDigits(text)
	isAddress := len(words) <= wordsOfSpelledAddress && dottedWords().MatchString(text)
	return !isDigits && !isAddress && !slices.ContainsFunc(words, isReference)
}

// mayBeName reports text such as "Ana Silva", which is a customer without an address sooner than a title.
func mayBeName(text string) bool {
	const mostWords = 3
	words := strings.Fields(text)
	return 1 < len(words) && len(words) <= mostWords && !slices.ContainsFunc(words, func(word string) bool {
		return !unicode.IsUpper([]rune(word)[0]) || strings.HasSuffix(word, ":") || roleOf(word) != unknownRole
	})
}
