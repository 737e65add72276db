package deskfile

import (
	"iter"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
)

// A Table is the rows of a text file, or of one sheet of a workbook.
type Table struct {
	source source
	// heading has no cells if the table has none.
	heading record
	// columns are those that identify the customer.
	columns []column
	// ticket is the index of the column of tickets, or -1.
	ticket int
	// first and last are the lines where the table starts and ends. Titles are above it, and the footer is below.
	first, last int
}

func newTable(s source) *Table {
	return &Table{source: s, ticket: -1}
}

// Name returns what messages call the table.
func (t *Table) Name() string {
	return t.source.name
}

// lay works out the table's layout, and returns the lines that are not rows. chosen are the user's columns, if any.
func (t *Table) lay(chosen []string) (Lines, error) {
	sample := t.findHeading(chosen)
	if err := t.source.checkWidth(); err != nil {
		return Lines{}, err
	}
	t.findFirst(sample)
	if err := t.findColumns(sample, chosen); err != nil {
		return Lines{}, err
	}
	if err := t.findLast(); err != nil {
		return Lines{}, err
	}

	var skipped Lines
	hasRows := false
	for r := range t.source.records() {
		if t.skips(r) {
			skipped.Add(r.line)
		} else {
			hasRows = true
		}
	}
	if !hasRows {
		return Lines{}, t.noCustomers()
	}
	return skipped, nil
}

func (t *Table) noCustomers() error {
	return input.Errorf("%s names no customer", t.Name()).
		WithHint("give an email address or an id on each line, or a table with a column of them")
}

// findHeading sets the delimiter and the heading, and returns the first records.
func (t *Table) findHeading(chosen []string) []record {
	t.source.delimiter = t.source.bestDelimiter()
	sample := t.source.sample()
	t.heading = knownHeading(sample, chosen)
	if len(t.heading.filled()) > 1 {
		return sample
	}
	if !slices.ContainsFunc(chosen, isNumber) && t.source.isList(withoutNotes(sample)) {
		t.source.delimiter = 0
		sample = t.source.sample()
		t.heading = knownHeading(sample, chosen)
		return sample
	}
	// A heading of one cell above wider rows is only a title.
	if slices.ContainsFunc(sample, func(r record) bool { return len(r.filled()) > 1 }) {
		t.heading = unknownHeading(sample)
	}
	return sample
}

// withoutNotes returns the records that tell a list from a table. Titles and footers look the same in either.
func withoutNotes(sample []record) []record {
	sample = slices.DeleteFunc(slices.Clone(sample), func(r record) bool { return isComment(r) || isAboutReport(r) })
	withValues := slices.DeleteFunc(slices.Clone(sample), func(r record) bool {
		return !hasAt(r.text) && !slices.ContainsFunc(r.cells, isValue)
	})
	if len(withValues) == 0 {
		return sample
	}
	return withValues
}

// findFirst finds where the table starts: at its heading, or after the titles that a blank line sets apart.
func (t *Table) findFirst(sample []record) {
	t.first = t.heading.line
	if t.first > 0 {
		return
	}
	for _, r := range sample {
		isNote := isComment(r) || isAboutReport(r) || len(r.filled()) == 1 && (isProse(r) || countKnown(r) > 0)
		isNote = isNote && (t.source.delimiter != 0 || !mayBeName(r.text))
		if r.afterBlank || !isNote && t.source.delimiter != 0 {
			t.first = r.line
		}
		if !isNote {
			return
		}
	}
}

func (t *Table) findColumns(sample []record, chosen []string) (err error) {
	rows := slices.DeleteFunc(slices.Clone(sample), func(r record) bool {
		return r.line < t.first || isComment(r) || isAboutReport(r) || t.isHeading(r)
	})
	for len(rows) > 1 && t.isApart(rows[len(rows)-1]) && isProse(rows[len(rows)-1]) {
		rows = rows[:len(rows)-1]
	}
	columns := columnsOf(t.heading, rows)
	t.ticket = ticketColumn(columns)
	switch {
	case len(chosen) > 0 && len(columns) > 0:
		t.columns, err = namedColumns(t.Name(), columns, chosen)
	case len(columns) == 1 && columns[0].role != ticketRole:
		t.columns = columns
	case len(rows) == 0:
		err = t.noCustomers()
	default:
		t.columns, err = chooseColumns(t.Name(), columns)
	}
	slices.SortFunc(t.columns, func(a, b column) int { return a.index - b.index })
	return err
}

// findLast finds the table's last line, and refuses a file whose later rows cannot be told apart.
func (t *Table) findLast() error {
	// inFooter is true from a line that is set apart from the table, until a row shows that the table goes on.
	inFooter := false
	for r := range t.source.records() {
		if t.source.hasUnclosedQuote(r) {
			return input.Errorf("%s, line %d: a quote is not closed, so the rows after it cannot be read", t.Name(), r.line)
		}
		if r.line < t.first || isComment(r) || t.isHeading(r) {
			continue
		}
		if t.isAnotherHeading(r) {
			return input.Errorf("%s, line %d: another table starts here, with other columns", t.Name(), r.line).
				WithHint("save each table as a file, and give --file for each")
		}
		if isAboutReport(r) {
			inFooter = true
			continue
		}
		inFooter = (inFooter || t.isApart(r)) && t.last > 0 && !t.looksLikeRow(r)
		if !inFooter {
			t.last = r.line
		}
	}
	return nil
}

// isApart reports a record that comes after a blank line, starts with a label, or is one cell under a wider heading.
// A name that stands alone there is a customer whose other cells were left off.
func (t *Table) isApart(r record) bool {
	if t.source.delimiter == 0 {
		return r.afterBlank
	}
	isAlone := !t.source.isSheet && len(r.cells) == 1 && len(t.heading.cells) > 1
	isName := isAlone && t.ticket != 0 && mayBeName(r.cells[0])
	return r.afterBlank || isLabel(r.firstFilled()) || isAlone && !isName
}

// looksLikeRow reports a record that is a customer's even if it is apart from the table.
func (t *Table) looksLikeRow(r record) bool {
	first := r.firstFilled()
	if t.source.delimiter == 0 {
		return !isProse(r) || mayBeName(first)
	}
	if isValue(r.cell(t.ticket)) {
		return true
	}
	if isLabel(first) {
		return false
	}
	isFullWidth := len(r.cells) >= len(t.heading.cells)
	if isFullWidth && (len(r.filled()) > 1 || mayBeName(first)) {
		return true
	}
	return slices.ContainsFunc(t.columns, func(c column) bool {
		cell := r.cell(c.index)
		isWord := cell != "" && !hasSpace(cell) && !dateOrTime().MatchString(cell)
		mayBePlatformID := isWord && isFullWidth && c.role != emailRole && c.role != phoneRole
		return isValue(cell) || mayBePlatformID
	})
}

// isHeading reports the heading, which comes again where several exports were pasted together.
func (t *Table) isHeading(r record) bool {
	return t.heading.line > 0 && slices.Equal(r.cells, t.heading.cells)
}

// isAnotherHeading reports a heading whose columns are not the table's.
func (t *Table) isAnotherHeading(r record) bool {
	return len(r.cells) > 1 && !hasAt(r.text) && !slices.ContainsFunc(r.cells, isValue) &&
		mayBeHeading(r) && countKnown(r) > 1
}

// skips reports a record that is not a row. One that may name a customer is a row even outside the table.
func (t *Table) skips(r record) bool {
	if isComment(r) || t.isHeading(r) || isAboutReport(r) {
		return true
	}
	if t.first <= r.line && r.line <= t.last {
		return false
	}
	if t.source.delimiter == 0 {
		return isProse(r)
	}
	return !slices.ContainsFunc(t.columns, func(c column) bool {
		cell := r.cell(c.index)
		isFullRow := len(r.filled()) >= len(t.heading.filled())
		return hasAt(cell) || isReference(cell) || isValue(cell) && (isFullRow || r.line > t.last)
	})
}

// Rows yields the rows, in order.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for r := range t.source.records() {
			if !t.skips(r) && !yield(t.row(r)) {
				return
			}
		}
	}
}

func (t *Table) row(r record) Row {
	row := Row{Line: r.line, Ticket: r.cell(t.ticket), Err: t.whyMisplaced(r)}
	if row.Err != nil {
		return row
	}
	for _, c := range t.columns {
		row.addCell(r.cell(c.index), c.role)
	}
	return row
}

// whyMisplaced returns an error if the cells of a record may not be under their headings.
func (t *Table) whyMisplaced(r record) error {
	if t.source.delimiter == 0 {
		return nil
	}
	if r.line < t.first || r.line > t.last {
		return input.Errorf("%.80q is outside the table, so it may be about somebody else; move it in, or delete it", r.text)
	}
	width := len(t.heading.cells)
	// CSV that was pasted into one column of a sheet can shift, as it can in a file.
	hasFixedCells := t.source.isSheet && t.source.delimiter == '\t'
	if hasFixedCells || width == 0 || len(r.cells) <= width || strings.Join(r.cells[width:], "") == "" {
		return nil
	}
	// A stray delimiter moves the cells after it to the right. It cannot move the first.
	firstRead := slices.IndexFunc(t.columns, func(c column) bool { return c.index > 0 })
	if firstRead < 0 {
		return nil
	}
	for i := t.columns[firstRead].index; i < len(r.cells); i++ {
		isRead := slices.ContainsFunc(t.columns, func(c column) bool { return c.index == i })
		if !isRead && isReference(r.cells[i]) {
			return input.Errorf("the row has %d cells and the heading %d, so it is not clear which are the customer's",
				len(r.cells), width)
		}
	}
	return nil
}
