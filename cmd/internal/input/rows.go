package input

import (
	"encoding/csv"
	"slices"
	"strings"
)

// delimiters are what may separate the cells of a list, in order of preference.
const delimiters = ",;\t|"

// A row is one record of a list.
type row struct {
	// line is the number of the line that it starts on.
	line  int
	cells []string
	// unclosed reports a quote that was not closed, so that the row has taken in the rows after it.
	unclosed bool
}

// cell returns the text in a column, which is empty if the row is too short to have one.
func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// firstFilled returns the text in the first of columns that has any.
func (r row) firstFilled(columns []int) string {
	for _, column := range columns {
		if text := r.cell(column); text != "" {
			return text
		}
	}
	return ""
}

// hasReference reports whether a cell has an address, a phone number or an id, even a mistyped one.
func (r row) hasReference() bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return resemblesID(cell) || isReference(cell) })
}

// looksLikeData reports whether a row seems to name a customer, and so is not a heading.
func (r row) looksLikeData() bool {
	return r.hasReference() || looksLikePlatformID(r.cells[0])
}

// splitRows reads text as CSV, with the delimiter that puts the most ids, addresses and headings in cells of their own.
func splitRows(name, text string) ([]row, error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.Trim(line, " \u00a0\ufeff")
	}
	text = strings.Join(lines, "\n")

	var best []row
	mostKnown := -1
	for _, delimiter := range delimitersIn(text) {
		rows := readRows(text, delimiter)
		known := countKnownCells(rows)
		if known > mostKnown {
			best = rows
			mostKnown = known
		}
	}

	for _, r := range best {
		if r.unclosed {
			return nil, Errorf("%s, line %d: a quote is not closed, so the rows after it cannot be read", name, r.line)
		}
	}
	return best, nil
}

// delimitersIn returns the delimiters that text has. If it has none, any one will do.
func delimitersIn(text string) []rune {
	var found []rune
	for _, delimiter := range delimiters {
		if strings.ContainsRune(text, delimiter) {
			found = append(found, delimiter)
		}
	}
	if len(found) == 0 {
		return []rune{','}
	}
	return found
}

func newCSVReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = delimiter
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = delimiter != '\t'
	return reader
}

// readRows returns the rows of text that are not empty.
func readRows(text string, delimiter rune) []row {
	reader := newCSVReader(text, delimiter)
	reader.LazyQuotes = true

	var rows []row
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if err != nil {
			return rows // With lazy quotes and any number of fields, the only error is the end of the text.
		}
		for i, cell := range cells {
			cells[i] = Trim(cell)
		}
		if strings.Join(cells, "") == "" {
			continue
		}
		line, _ := reader.FieldPos(0)
		source := strings.Trim(text[start:reader.InputOffset()], "\n")
		rows = append(rows, row{line: line, cells: cells, unclosed: hasUnclosedQuote(source, delimiter)})
	}
}

// hasUnclosedQuote reports whether the source of a row runs over several lines only because of a stray quote.
// A note in proper quotes may have several lines, with ids and addresses in them.
func hasUnclosedQuote(source string, delimiter rune) bool {
	_, laterLines, found := strings.Cut(source, "\n")
	if !found {
		return false
	}
	cells, err := newCSVReader(source, delimiter).Read()
	if err != nil {
		return true
	}
	// Two stray quotes can look like a proper pair. The lines between them then look like rows.
	for line := range strings.SplitSeq(laterLines, "\n") {
		parts := strings.Split(line, string(delimiter))
		if len(parts) >= len(cells) && slices.ContainsFunc(parts, isReference) {
			return true
		}
	}
	return false
}

// countKnownCells counts the cells that have a heading or a reference, and nothing else.
func countKnownCells(rows []row) int {
	count := 0
	for _, r := range rows {
		for _, cell := range r.cells {
			if !strings.ContainsAny(cell, delimiters) && (isReference(cell) || headsCustomers(cell)) {
				count++
			}
		}
	}
	return count
}
