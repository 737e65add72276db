package input

import (
	"encoding/csv"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// A row is a record of a list, with the line that it starts on.
type row struct {
	line  int
	cells []string
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// idLike matches an id even when it is mistyped, so that such a row is an
// error and does not pass for a heading.
var idLike = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)InternalAccount:\S|[0-9a-f]{6,}-[0-9a-f]{3,}-[0-9a-f]{3,}-`)
})

// AccountList returns the account ids in a file, in order and without repeats:
// one a line, or in a column of CSV with commas, semicolons, tabs or bars, under
// any title and heading. column, if set, is that column's heading or its number
// from 1, which is needed only where several columns could be meant.
func AccountList(name string, raw []byte, column string) ([]string, error) {
	rows, err := splitRows(name, decode(raw))
	if err != nil {
		return nil, err
	}
	first := slices.IndexFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, isID) })
	if first < 0 {
		return nil, Errorf("%s has no account ids in it", name).WithHint("give one id a line, or a CSV file with a column of them")
	}
	var heading row
	for _, r := range rows[:first] {
		if slices.ContainsFunc(r.cells, func(cell string) bool { return idLike().MatchString(cell) }) {
			return nil, Errorf("%s, line %d: it looks like a row with an id, but has no well-formed one", name, r.line)
		}
		if len(r.cells) >= len(heading.cells) {
			heading = r
		}
	}
	rows = rows[first:]
	index, err := idColumn(name, heading, rows, column)
	if err != nil {
		return nil, err
	}
	var ids []string
	seen := map[string]bool{}
	for _, r := range rows {
		if slices.Equal(r.cells, heading.cells) {
			continue // several exports, pasted together
		}
		id, err := ID(Account, r.cell(index))
		if err != nil {
			return nil, Errorf("%s, line %d: %v", name, r.line, err)
		}
		if !seen[id] {
			seen[id], ids = true, append(ids, id)
		}
	}
	return ids, nil
}

func isID(cell string) bool {
	_, _, ok := Split(cell)
	return ok
}

// splitRows splits text by the delimiter that sets the most ids apart.
func splitRows(name, text string) ([]row, error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = strings.Trim(line, " \u00a0\ufeff")
	}
	text = strings.Join(lines, "\n")
	var best []row
	most := -1
	for _, delimiter := range ",;\t|" {
		if most >= 0 && !strings.ContainsRune(text, delimiter) {
			continue
		}
		if rows, ids := readRows(text, delimiter); ids > most {
			best, most = rows, ids
		}
	}
	for _, r := range best {
		for _, cell := range r.cells {
			if _, rest, multiline := strings.Cut(cell, "\n"); multiline && idLike().MatchString(rest) {
				return nil, Errorf("%s, line %d: a quote is not closed, and swallows the ids after it", name, r.line)
			}
		}
	}
	return best, nil
}

func readRows(text string, delimiter rune) (rows []row, ids int) {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.TrimLeadingSpace = delimiter, -1, true, delimiter != '\t'
	for {
		// With lazy quotes and any number of fields, the only error is the end.
		cells, err := r.Read()
		if err != nil {
			return rows, ids
		}
		found := 0
		for i, cell := range cells {
			if cells[i] = Trim(cell); isID(cell) {
				found++
			}
		}
		comment := strings.HasPrefix(cells[0], "#") && found == 0 && len(cells) == 1
		if !comment && strings.Join(cells, "") != "" {
			line, _ := r.FieldPos(0)
			rows, ids = append(rows, row{line, cells}), ids+found
		}
	}
}

// idColumn picks the column of account ids: one that says InternalAccount over
// one of bare UUIDs, and between several, the one whose heading says account.
func idColumn(name string, heading row, rows []row, choice string) (int, error) {
	if choice != "" {
		if i := slices.IndexFunc(heading.cells, func(h string) bool { return strings.EqualFold(h, choice) }); i >= 0 {
			return i, nil
		}
		if n, err := strconv.Atoi(choice); err == nil && n > 0 {
			return n - 1, nil
		}
		return 0, Errorf("%s has no column headed %q", name, choice)
	}
	prefixed, bare := map[int]bool{}, map[int]bool{}
	for _, r := range rows {
		for i, cell := range r.cells {
			if kind, _, ok := Split(cell); ok && kind.Is(Account) {
				prefixed[i] = true
			} else if ok && kind == "" {
				bare[i] = true
			}
		}
	}
	says := func(column int, word string) bool {
		return strings.Contains(strings.ToLower(without(heading.cell(column), unicode.IsSpace)), word)
	}
	columns := slices.Sorted(maps.Keys(prefixed))
	if len(columns) == 0 {
		columns = slices.Sorted(maps.Keys(bare))
		if len(columns) == 1 && says(columns[0], "customer") && !says(columns[0], "account") {
			return 0, Errorf("%s: the only ids are under %q, so they are customer ids, not account ids", name, heading.cell(columns[0]))
		}
	}
	if len(columns) == 0 { // the ids are of another kind, which reading them will say
		return slices.IndexFunc(rows[0].cells, isID), nil
	}
	if len(columns) > 1 {
		columns = slices.DeleteFunc(columns, func(i int) bool { return !says(i, "account") })
	}
	if len(columns) != 1 {
		return 0, Errorf("%s is ambiguous: more than one column could hold the account ids", name).
			WithHint("name the column with --column, by its heading or its number")
	}
	return columns[0], nil
}
