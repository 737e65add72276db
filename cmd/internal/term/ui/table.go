package ui

import (
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/charmbracelet/x/ansi"
)

const (
	gap      = "  "
	minWidth = 12
)

// A Table is rows of text under headings.
type Table struct {
	Headings []string
	// Rows have a cell for each heading. On a sheet, a row of one cell is a heading too.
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
	for _, row := range t.escaped() {
		b.WriteString(strings.Join(row, "\t") + "\n")
	}
	u.print(b.String())
}

// Sheet prints a table that is for people, so it is aligned even when it is piped.
func (u *UI) Sheet(t Table) { u.print(t.align(u.out, u.out.room())) }

// BriefSheet is [UI.Sheet] on standard error, ahead of a question.
func (u *UI) BriefSheet(t Table) { u.tell(t.align(u.err, u.err.room())) }

// room is how wide a table may be.
func (s stream) room() int {
	if s.terminal == nil {
		return math.MaxInt
	}
	return s.width()
}

func (t Table) escaped() [][]string {
	rows := make([][]string, len(t.Rows))
	for i, row := range t.Rows {
		for _, cell := range row {
			rows[i] = append(rows[i], Line(cell))
		}
	}
	return rows
}

func (t Table) align(s stream, limit int) string {
	t.Rows = t.escaped()
	var b strings.Builder
	widths, below := t.fit(limit)
	write := func(row []string, st style) {
		var cells []string
		for i, cell := range row {
			if !slices.Contains(below, i) {
				cell = ansi.Truncate(cell, widths[i], "…")
				cells = append(cells, cell+strings.Repeat(" ", max(widths[i]-ansi.StringWidth(cell), 0)))
			}
		}
		b.WriteString(s.paint(st, strings.TrimRight(strings.Join(cells, gap), " ")) + "\n")
	}
	write(t.Headings, bold)
	for _, row := range t.Rows {
		if len(row) == 1 {
			write(row, bold)
			continue
		}
		write(row, "")
		for _, i := range below {
			if row[i] != "" {
				b.WriteString(gap + s.paint(faint, strings.ReplaceAll(wrap(row[i], limit-len(gap)), "\n", "\n"+gap)) + "\n")
			}
		}
	}
	return b.String()
}

// fit returns each column's width, and the columns that go under their row.
func (t Table) fit(limit int) (widths, below []int) {
	widths = make([]int, len(t.Headings))
	for _, row := range append([][]string{t.Headings}, t.Rows...) {
		for i, cell := range row {
			widths[i] = max(widths[i], ansi.StringWidth(cell))
		}
	}
	total := -len(gap)
	for _, width := range widths {
		total += width + len(gap)
	}
	if total > limit {
		below = t.Whole
		for _, i := range below {
			total, widths[i] = total-widths[i]-len(gap), 0
		}
	}
	for ; total > limit && slices.Max(widths) > minWidth; total-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	return widths, below
}

// formulaStart matches where a spreadsheet would begin a formula: at the start
// of a cell, or after a semicolon in a locale that splits cells there.
var formulaStart = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(^|;)([\s\pZ"]*[-=+@－＝＋＠])`) })

// CSV prints t with its headings. A cell that a spreadsheet would run as a
// formula gets a leading apostrophe.
func (u *UI) CSV(t Table) {
	w := csv.NewWriter(u)
	for _, row := range append([][]string{t.Headings}, t.Rows...) {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = formulaStart().ReplaceAllString(Line(cell), "$1'$2")
		}
		_ = w.Write(cells) // UI.Err reports a failure
	}
	w.Flush()
}

// A Fact is a labelled value. An empty label continues the fact above.
type Fact struct {
	Label, Value string
	// Alarm makes the value unmistakable.
	Alarm bool
}

func (u *UI) value(s stream, f Fact) string {
	switch value := u.safeLine(f.Value); {
	case f.Alarm && s.colour:
		return s.paint(alarm, " "+value+" ")
	case f.Alarm:
		return "*** " + value + " ***"
	default:
		return value
	}
}

func (u *UI) facts(s stream, facts []Fact) string {
	width := 0
	for _, f := range facts {
		width = max(width, len(f.Label))
	}
	var b strings.Builder
	for _, f := range facts {
		value := u.value(s, f)
		indent := strings.Repeat(" ", width)
		if s.terminal != nil {
			value = strings.ReplaceAll(wrap(value, s.width()-width-len(gap)), "\n", "\n"+indent+gap)
		}
		b.WriteString(s.paint(bold, f.Label) + indent[len(f.Label):] + gap + value + "\n")
	}
	return b.String()
}

// wrap breaks text at spaces only, so that an id stays whole.
func wrap(text string, limit int) string {
	var b strings.Builder
	column := 0
	for i, word := range strings.Split(text, " ") {
		width := ansi.StringWidth(word)
		if column > 0 && column+1+width > limit {
			b.WriteByte('\n')
			column = 0
		} else if i > 0 {
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += width
	}
	return b.String()
}

// Facts prints labelled values as a result.
func (u *UI) Facts(facts []Fact) { u.print(u.facts(u.out, facts)) }

// Brief prints labelled values on standard error, ahead of a question.
func (u *UI) Brief(facts []Fact) {
	text := u.facts(u.err, facts)
	if u.err.terminal != nil {
		text = "\n" + text
	}
	u.tell(text)
}
