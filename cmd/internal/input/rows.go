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
}

// cell returns the text in a column, which is empty if the row is too short to have one.
func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// splitRows reads text as CSV, with the delimiter that puts the most ids in cells of their own.
func splitRows(name, text string) ([]row, error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.Trim(line, " \u00a0\ufeff")
	}
	text = strings.Join(lines, "\n")

	var best []row
	mostIDs := -1
	for i, delimiter := range delimiters {
		if i > 0 && !strings.ContainsRune(text, delimiter) {
			continue
		}
		rows := readRows(text, delimiter)
		ids := countIDs(rows)
		if ids > mostIDs {
			best = rows
			mostIDs = ids
		}
	}

	for _, r := range best {
		if slices.ContainsFunc(r.cells, hasIDOnLaterLine) {
			return nil, Errorf("%s, line %d: a quote is not closed, so the ids after it cannot be read", name, r.line)
		}
	}
	return best, nil
}

// readRows returns the rows of text, without comments and empty rows.
func readRows(text string, delimiter rune) []row {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = delimiter
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.TrimLeadingSpace = delimiter != '\t'

	var rows []row
	for {
		cells, err := reader.Read()
		if err != nil {
			return rows // With lazy quotes and any number of fields, the only error is the end of the text.
		}
		for i, cell := range cells {
			cells[i] = Trim(cell)
		}
		isComment := len(cells) == 1 && strings.HasPrefix(cells[0], "#")
		isEmpty := strings.Join(cells, "") == ""
		if isComment || isEmpty {
			continue
		}
		line, _ := reader.FieldPos(0)
		rows = append(rows, row{line: line, cells: cells})
	}
}

func countIDs(rows []row) int {
	count := 0
	for _, r := range rows {
		for _, cell := range r.cells {
			if isID(cell) {
				count++
			}
		}
	}
	return count
}

// hasIDOnLaterLine reports whether a cell has taken in the rows after it, as it does when its quote is not closed.
func hasIDOnLaterLine(cell string) bool {
	_, laterLines, found := strings.Cut(cell, "\n")
	return found && resemblesID(laterLines)
}
