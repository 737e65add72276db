package deskfile

import (
	"encoding/csv"
	"iter"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
)

const (
	// delimiters are what may separate cells, in order of preference.
	delimiters = ",;\t|"
	// maxColumns is Excel's limit.
	maxColumns = 16384
	// A table's layout is judged by its start, which is no longer than these.
	sampleBytes   = 256 << 10
	sampleRecords = 1000
)

// A source is the text of a table.
type source struct {
	name string
	text string
	// delimiter separates the cells. It is 0 for a list, which has one column.
	delimiter rune
	// isSheet reports a workbook's sheet, where a cell cannot slip into another column.
	isSheet bool
}

// A record is a line that is not blank, or several if a cell has line breaks in it.
type record struct {
	line  int
	cells []string
	// afterBlank reports a blank line between this record and the one before.
	afterBlank bool
	// text is the record as the file has it.
	text string
}

// cell returns the text in a column, which is empty if the record is too short to have one.
func (r record) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// filled returns the cells that are not empty.
func (r record) filled() []string {
	return slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
}

func (r record) firstFilled() string {
	for _, cell := range r.cells {
		if cell != "" {
			return cell
		}
	}
	return ""
}

// isBlank reports text with nothing but padding and delimiters, or the rule that is drawn under a heading.
func isBlank(text string) bool {
	const dosEndOfFile = "\x1a"
	for field := range strings.FieldsFuncSeq(text, isDelimiter) {
		field = input.Trim(field)
		isRule := len(field) >= len("---") && strings.Trim(field, "-=:+ ") == ""
		if field != "" && field != dosEndOfFile && !isRule {
			return false
		}
	}
	return true
}

func isDelimiter(r rune) bool {
	return strings.ContainsRune(delimiters, r)
}

func (s source) records() iter.Seq[record] {
	if s.delimiter == 0 {
		return s.listRecords
	}
	return s.csvRecords
}

func (s source) csvRecords(yield func(record) bool) {
	reader := s.newReader(s.text)
	reader.LazyQuotes = true
	afterBlank := false
	for {
		start := reader.InputOffset()
		cells, err := reader.Read()
		if err != nil {
			return // With lazy quotes and any number of fields, the only error is the end of the text.
		}
		text := s.text[start:reader.InputOffset()]
		if isBlank(text) {
			afterBlank = true
			continue
		}
		for i, cell := range cells {
			cells[i] = clean(cell)
		}
		line, _ := reader.FieldPos(0)
		afterBlank = afterBlank || text[0] == '\n' // The reader passes over empty lines.
		if !yield(record{line: line, cells: cells, afterBlank: afterBlank, text: strings.Trim(text, "\n")}) {
			return
		}
		afterBlank = false
	}
}

func (s source) newReader(text string) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = s.delimiter
	reader.FieldsPerRecord = -1
	reader.TrimLeadingSpace = s.delimiter != '\t'
	return reader
}

// start returns the part of the source that its layout is judged by.
func (s source) start() source {
	if len(s.text) > sampleBytes {
		s.text = s.text[:sampleBytes]
		if end := strings.LastIndexByte(s.text, '\n'); end > 0 {
			s.text = s.text[:end]
		}
	}
	return s
}

// sample returns the first records.
func (s source) sample() []record {
	var sample []record
	for r := range s.start().records() {
		sample = append(sample, r)
		if len(sample) == sampleRecords {
			break
		}
	}
	return sample
}

// bestDelimiter returns the delimiter that puts the most headings in cells of their own or, failing that, values.
func (s source) bestDelimiter() rune {
	var best rune
	bestScore := []int{-1}
	for _, s.delimiter = range delimiters {
		sample := s.sample()
		values, divided := 0, 0
		for _, r := range sample {
			divided += min(len(r.cells)-1, 1)
			for _, cell := range r.cells {
				if !strings.ContainsAny(cell, delimiters) && (isReference(cell) || isValue(cell) && !hasAt(cell)) {
					values++
				}
			}
		}
		headings := 0
		if heading := knownHeading(sample, nil); len(heading.cells) > 1 {
			headings = countKnown(heading)
		}
		if score := []int{headings, values, divided}; slices.Compare(score, bestScore) > 0 {
			best, bestScore = s.delimiter, score
		}
	}
	return best
}

// checkWidth refuses a table with a line of too many cells, before any memory is spent on them.
func (s source) checkWidth() error {
	number := 0
	for line := range strings.Lines(s.text) {
		number++
		if s.delimiter != 0 && strings.Count(line, string(s.delimiter)) >= maxColumns {
			return input.Errorf("%s, line %d: more than the limit of %d columns", s.name, number, maxColumns)
		}
	}
	return nil
}

// hasUnclosedQuote reports whether a record runs over several lines only because of a stray quote.
// A note in proper quotes may have several lines, with ids and addresses in them.
func (s source) hasUnclosedQuote(r record) bool {
	_, laterLines, found := strings.Cut(r.text, "\n")
	if !found {
		return false
	}
	if _, err := s.newReader(r.text).Read(); err != nil {
		return true
	}
	// Two stray quotes can look like a proper pair. The lines between them then look like rows.
	for line := range strings.SplitSeq(laterLines, "\n") {
		parts := strings.Split(line, string(s.delimiter))
		if len(parts) >= len(r.cells) && slices.ContainsFunc(parts, isReference) {
			return true
		}
	}
	return false
}
