package ui

import (
	"slices"
	"strings"
	"unicode"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"
)

// A rowList is the state of a list that the user is choosing from. A row is an index of labels.
type rowList struct {
	labels []string
	// many is true if several rows may be marked.
	many   bool
	marked map[int]bool

	filter string
	// shown are the rows that match the filter, best first.
	shown []int
	// cursor is an index of shown.
	cursor int
}

// newRowList returns a list that starts from an earlier selection, which may be empty.
func newRowList(labels []string, many bool, start selection) *rowList {
	l := &rowList{labels: labels, many: many, marked: map[int]bool{}}
	l.setFilter("")
	for _, row := range start.rows {
		l.cursor = row
		if many && start.marked {
			l.marked[row] = true
		}
	}
	return l
}

// setFilter shows only the rows that have every word of filter, and puts the cursor on the best.
func (l *rowList) setFilter(filter string) {
	words := strings.Fields(lowerCase(filter))
	byFit := map[fit][]int{}
	for row, label := range l.labels {
		f := fitOf(label, words)
		byFit[f] = append(byFit[f], row)
	}
	l.filter = filter
	l.shown = slices.Concat(byFit[wholeWord], byFit[startOfWord], byFit[insideWord])
	l.cursor = 0
}

// current returns the row under the cursor. There is none if nothing matches.
func (l *rowList) current() (row int, ok bool) {
	if len(l.shown) == 0 {
		return 0, false
	}
	return l.shown[l.cursor], true
}

func (l *rowList) toggle(row int) {
	if l.marked[row] {
		delete(l.marked, row)
	} else {
		l.marked[row] = true
	}
}

// checkBox returns what stands before a row's label to show whether it is marked.
func (l *rowList) checkBox(row int) string {
	switch {
	case !l.many:
		return ""
	case l.marked[row]:
		return "[x] "
	default:
		return "[ ] "
	}
}

// markedRows returns the marked rows in order, even those that the filter hides.
func (l *rowList) markedRows() []int {
	var rows []int
	for row := range l.labels {
		if l.marked[row] {
			rows = append(rows, row)
		}
	}
	return rows
}

// A fit is how well a label matches what was typed. Enter takes the
// best, so that ana@example.com never chooses dana@example.com over Ana.
type fit int

const (
	noFit fit = iota
	insideWord
	startOfWord
	wholeWord
)

// fitOf returns the fit of the word that fits label worst. A word may leave out the label's accents.
func fitOf(label string, words []string) fit {
	text := lowerCase(label + " " + unidecode.Unidecode(label))
	labelWords := strings.Fields(text)
	for i, word := range labelWords {
		labelWords[i] = strings.TrimFunc(word, unicode.IsPunct)
	}
	worst := wholeWord
	for _, word := range words {
		startsWithIt := func(labelWord string) bool { return strings.HasPrefix(labelWord, word) }
		switch {
		case slices.Contains(labelWords, word):
		case slices.ContainsFunc(labelWords, startsWithIt):
			worst = min(worst, startOfWord)
		case strings.Contains(text, word):
			worst = min(worst, insideWord)
		default:
			return noFit
		}
	}
	return worst
}

func lowerCase(s string) string { return strings.ToLower(norm.NFC.String(s)) }
