package input

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// AccountList returns the account ids in a file, in order and without repeats.
//
// The file has one id a line, or is CSV with commas, semicolons, tabs or bars,
// under any title and heading. column, if set, is the heading of the ids' column,
// or its number from 1. It is needed only where several columns could be meant.
func AccountList(name string, raw []byte, column string) ([]string, error) {
	rows, err := splitRows(name, decode(raw))
	if err != nil {
		return nil, err
	}
	firstWithID := slices.IndexFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, isID) })
	if firstWithID < 0 {
		return nil, Errorf("%s has no account ids in it", name).
			WithHint("give one id a line, or a CSV file with a column of them")
	}
	heading, err := findHeading(name, rows[:firstWithID])
	if err != nil {
		return nil, err
	}
	rows = rows[firstWithID:]

	var index int
	if column != "" {
		index, err = namedColumn(name, heading, column)
	} else {
		index, err = accountColumn(name, heading, rows)
	}
	if err != nil {
		return nil, err
	}

	var ids []string
	seen := map[string]bool{}
	for _, r := range rows {
		if slices.Equal(r.cells, heading.cells) {
			continue // The heading comes again where several exports were pasted together.
		}
		id, err := ID(Account, r.cell(index))
		if err != nil {
			return nil, Errorf("%s, line %d: %v", name, r.line, err)
		}
		if !seen[id] {
			seen[id] = true
			ids = append(ids, id)
		}
	}
	return ids, nil
}

func isID(cell string) bool {
	_, _, ok := Split(cell)
	return ok
}

var roughIDPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)InternalAccount:\S|[0-9a-f]{6,}-[0-9a-f]{3,}-[0-9a-f]{3,}-`)
})

// resemblesID reports whether text has an id in it, even a mistyped one.
func resemblesID(text string) bool {
	return roughIDPattern().MatchString(text)
}

// findHeading returns the last of the widest rows above the first id. A row with
// a mistyped id is an error, so that it is not skipped as if it were a title.
func findHeading(name string, above []row) (row, error) {
	var heading row
	for _, r := range above {
		if slices.ContainsFunc(r.cells, resemblesID) {
			return row{}, Errorf("%s, line %d: it looks like a row with an id, but has no well-formed one", name, r.line)
		}
		if len(r.cells) >= len(heading.cells) {
			heading = r
		}
	}
	return heading, nil
}

// namedColumn returns the index of the column that the user has named by its heading or its number.
func namedColumn(name string, heading row, column string) (int, error) {
	for i, title := range heading.cells {
		if strings.EqualFold(title, column) {
			return i, nil
		}
	}
	if number, err := strconv.Atoi(column); err == nil && number > 0 {
		return number - 1, nil
	}
	return 0, Errorf("%s has no column headed %q", name, column)
}

// accountColumn returns the index of the column of account ids. It prefers ids
// that start with InternalAccount to bare UUIDs. Among several columns of the
// same sort, it takes the one whose heading says "account".
func accountColumn(name string, heading row, rows []row) (int, error) {
	headingSays := func(column int, word string) bool {
		title := strings.ToLower(without(heading.cell(column), unicode.IsSpace))
		return strings.Contains(title, word)
	}

	columns := columnsWithIDs(rows, Account)
	if len(columns) == 0 {
		columns = columnsWithIDs(rows, "")
		if len(columns) == 1 && headingSays(columns[0], "customer") && !headingSays(columns[0], "account") {
			return 0, Errorf("%s: the only ids are under %q, so they are customer ids, not account ids",
				name, heading.cell(columns[0]))
		}
	}
	if len(columns) == 0 {
		// The ids are all of another kind. Reading the first one gives an error that says which.
		return slices.IndexFunc(rows[0].cells, isID), nil
	}
	if len(columns) == 1 {
		return columns[0], nil
	}

	var headedAccount []int
	for _, column := range columns {
		if headingSays(column, "account") {
			headedAccount = append(headedAccount, column)
		}
	}
	if len(headedAccount) != 1 {
		return 0, Errorf("%s is ambiguous: more than one column could hold the account ids", name).
			WithHint("name the column with --column, by its heading or its number")
	}
	return headedAccount[0], nil
}

// columnsWithIDs returns the indexes of the columns that have an id of this kind. The empty kind is a bare UUID.
func columnsWithIDs(rows []row, want Kind) []int {
	columns := map[int]bool{}
	for _, r := range rows {
		for i, cell := range r.cells {
			if kind, _, ok := Split(cell); ok && kind.Is(want) {
				columns[i] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(columns))
}
