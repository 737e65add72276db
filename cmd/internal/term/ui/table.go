package ui

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

const (
	// gap separates columns.
	gap = "  "
	// minColumnWidth is the narrowest that a column is cut to.
	minColumnWidth = 12
)

// A Table is rows of text under headings.
type Table struct {
	Headings []string
	// Rows have a cell for each heading. In an aligned table, a row of one cell is a subheading.
	Rows [][]string
	// Whole lists the columns, such as ids, that people copy. They are never
	// cut: on a narrow terminal each moves to a line of its own under its row.
	Whole []int
	// Empty is the notice for a table with no rows.
	Empty string
}

// Table prints t: aligned on a terminal, and otherwise as tab-separated rows with no heading.
func (u *UI) Table(t Table) {
	if len(t.Rows) == 0 {
		if t.Empty != "" {
			u.Tell(t.Empty)
		}
		return
	}
	if u.out.terminal != nil {
		u.Sheet(t)
		return
	}
	var b strings.Builder
	for _, row := range t.escapedRows() {
		b.WriteString(strings.Join(row, "\t") + "\n")
	}
	u.print(b.String())
}

// Sheet prints a table that is only for people, so it is aligned even when it is piped.
func (u *UI) Sheet(t Table) {
	u.print(t.align(u.out, u.out.maxLineWidth()))
}

// BriefSheet is [UI.Sheet] on standard error, ahead of a question.
func (u *UI) BriefSheet(t Table) {
	u.tell(t.align(u.err, u.err.maxLineWidth()))
}

func (t Table) escapedRows() [][]string {
	rows := make([][]string, len(t.Rows))
	for i, row := range t.Rows {
		for _, cell := range row {
			rows[i] = append(rows[i], Line(cell))
		}
	}
	return rows
}

func (t Table) headingsAndRows() [][]string {
	return append([][]string{t.Headings}, t.Rows...)
}

// align returns the table as text in columns, no wider than maxWidth if that can be done.
func (t Table) align(s stream, maxWidth int) string {
	t.Rows = t.escapedRows()
	layout := t.layOut(maxWidth)
	var b strings.Builder
	b.WriteString(s.paint(bold, layout.line(t.Headings)) + "\n")
	for _, row := range t.Rows {
		if len(row) == 1 {
			b.WriteString(s.paint(bold, layout.line(row)) + "\n")
			continue
		}
		b.WriteString(layout.line(row) + "\n")
		for _, column := range layout.below {
			if row[column] != "" {
				cell := wrapIndented(row[column], maxWidth, gap)
				b.WriteString(gap + s.paint(faint, cell) + "\n")
			}
		}
	}
	return b.String()
}

// A tableLayout says where the cells of a row go. Package lipgloss/table is no use here: it cuts or wraps an id.
type tableLayout struct {
	widths []int
	// below are the columns whose cells go on lines of their own, under their row.
	below []int
}

// layOut fits the columns into maxWidth. If they are too wide, it first moves the
// Whole columns under their rows, and then narrows the widest of the others.
func (t Table) layOut(maxWidth int) tableLayout {
	widths := make([]int, len(t.Headings))
	for _, row := range t.headingsAndRows() {
		for column, cell := range row {
			widths[column] = max(widths[column], ansi.StringWidth(cell))
		}
	}
	total := len(gap) * (len(widths) - 1)
	for _, width := range widths {
		total += width
	}
	if total <= maxWidth {
		return tableLayout{widths: widths}
	}

	for _, column := range t.Whole {
		total -= widths[column] + len(gap)
		widths[column] = 0
	}
	for total > maxWidth && slices.Max(widths) > minColumnWidth {
		widest := slices.Index(widths, slices.Max(widths))
		widths[widest]--
		total--
	}
	return tableLayout{widths: widths, below: t.Whole}
}

// line returns the cells that stay in their row, each cut or padded to the width of its column.
func (l tableLayout) line(row []string) string {
	var cells []string
	for column, cell := range row {
		if !slices.Contains(l.below, column) {
			width := l.widths[column]
			cells = append(cells, padRight(ansi.Truncate(cell, width, "…"), width))
		}
	}
	return strings.TrimRight(strings.Join(cells, gap), " ")
}

// padRight adds spaces to text until it is width columns wide.
func padRight(text string, width int) string {
	missing := max(width-ansi.StringWidth(text), 0)
	return text + strings.Repeat(" ", missing)
}
