package ui

import (
	"encoding/csv"
	"regexp"
	"sync"
)

// formulaStart matches where a spreadsheet would begin a formula: at the start
// of a cell, or after a semicolon in a locale that splits cells there.
var formulaStart = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(^|;)([\s\pZ"]*[-=+@－＝＋＠])`)
})

// MarkCSV sets whether [UI.CSV] starts with a byte-order mark, without which Excel garbles accents.
func (u *UI) MarkCSV(marked bool) {
	u.markedCSV = marked
}

// CSV prints t with its headings. A cell that a spreadsheet would run as a
// formula gets a leading apostrophe.
func (u *UI) CSV(t Table) {
	if u.markedCSV {
		_, _ = u.Write([]byte("\ufeff")) // UI.Err reports a failure
	}
	w := csv.NewWriter(u)
	for _, row := range t.headingsAndRows() {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = formulaStart().ReplaceAllString(Line(cell), "$1'$2")
		}
		_ = w.Write(cells) // UI.Err reports a failure
	}
	w.Flush()
}
