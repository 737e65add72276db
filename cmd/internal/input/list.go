package input

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// A List is a file of customers, as a support desk or a spreadsheet exports it.
// Each line of it that is not empty is in a row, or is in Skipped.
type List struct {
	Rows []ListRow
	// Skipped has the numbers of the lines that were taken as a title, a heading or a comment.
	Skipped []int
}

// A ListRow is one row of a [List].
type ListRow struct {
	// Line is the number of the line that the row starts on.
	Line int
	// Text is the cell that names the customer. It may be empty.
	Text string
	// MayBeHeading reports a row at the top of the file that only Grid can tell
	// from a title or a heading. "dev" may be a platform id, and so may "Kunde".
	MayBeHeading bool
}

// CustomerList reads a file whose rows each name a customer: by an email address, a
// phone number, or the id of the customer or of an account. A platform's id may be any text.
//
// The file has one of these on a line, or is CSV with commas, semicolons, tabs or bars,
// under any title and heading. column, if set, is the heading of the column to read,
// or its number from 1. It is needed only where several columns could be meant.
func CustomerList(name string, raw []byte, column string) (List, error) {
	if isWorkbook(raw) {
		return List{}, Errorf("%s is a workbook or an archive, not text", name).WithHint("export it as CSV")
	}
	rows, err := splitRows(name, decode(raw))
	if err != nil {
		return List{}, err
	}
	var list List
	rows = list.skipComments(rows)
	heading, rows := list.skipHeading(rows, column)
	if len(rows) == 0 {
		return List{}, noCustomers(name)
	}
	if column == "" {
		rows = oneToARow(rows)
	}

	columns, err := chooseColumns(name, heading, rows, column)
	if err != nil {
		return List{}, err
	}
	list.addRows(heading, rows, columns)
	if len(list.Rows) == 0 {
		return List{}, noCustomers(name)
	}
	slices.Sort(list.Skipped)
	return list, nil
}

// isWorkbook reports whether a file starts as .xlsx and .ods files do, which are zip archives, or as .xls files do.
func isWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0"))
}

// oneToARow is for a list in which most lines have one cell. If another line has several
// addresses or ids, each becomes a row. Taking only the first column would drop the rest.
func oneToARow(rows []row) []row {
	single := 0
	for _, r := range rows {
		if len(r.cells) == 1 {
			single++
		}
	}
	if 2*single <= len(rows) {
		return rows
	}

	var spread []row
	for _, r := range rows {
		if !r.looksLikeData() || !slices.ContainsFunc(r.cells[1:], looksLikeCustomer) {
			spread = append(spread, r)
			continue
		}
		for _, cell := range r.cells {
			if looksLikeCustomer(cell) {
				spread = append(spread, row{line: r.line, cells: []string{cell}})
			}
		}
	}
	return spread
}

func noCustomers(name string) error {
	return Errorf("%s names no customer", name).
		WithHint("give an email address or an id on each line, or a CSV file with a column of them")
}

// skipComments returns the rows that are not comments. Excel's "sep=;" counts as one.
func (l *List) skipComments(rows []row) []row {
	var kept []row
	for i, r := range rows {
		isComment := len(r.cells) == 1 && strings.HasPrefix(r.cells[0], "#") && !looksLikePlatformID(r.cells[0])
		isSeparatorLine := i == 0 && strings.HasPrefix(strings.ToLower(r.cells[0]), "sep=")
		if isComment || isSeparatorLine {
			l.Skipped = append(l.Skipped, r.line)
		} else {
			kept = append(kept, r)
		}
	}
	return kept
}

// skipHeading returns the heading, and the rows that may name a customer.
//
// If the heading has words that gridauth knows, it is skipped, with the titles above it. Otherwise
// it is only a guess: the last of the widest rows before an id or an address. Then nothing is skipped yet.
func (l *List) skipHeading(rows []row, column string) (heading row, rest []row) {
	at := findKnownHeading(rows, column)
	if at < 0 {
		for _, r := range rows[:max(0, slices.IndexFunc(rows, row.hasReference))] {
			if len(r.cells) >= len(heading.cells) && !r.looksLikeData() {
				heading = r
			}
		}
		return heading, rows
	}

	heading = rows[at]
	for _, r := range rows[:at] {
		// Sorting a file, or pasting two together, leaves customers above the heading.
		if r.looksLikeData() && len(r.cells) >= len(heading.cells) {
			rest = append(rest, r)
		} else {
			l.Skipped = append(l.Skipped, r.line)
		}
	}
	l.Skipped = append(l.Skipped, heading.line)
	return heading, append(rest, rows[at+1:]...)
}

// findKnownHeading returns the index of the row that is clearly the heading, or -1.
func findKnownHeading(rows []row, column string) int {
	found := -1
	for i, r := range rows {
		isData := r.looksLikeData()
		if slices.ContainsFunc(r.cells, resemblesID) || isData && found >= 0 {
			break
		}
		// A title such as "Customers" can look like a heading, so the search goes on for a wider one.
		if !isData && isKnownHeading(r, column) && (found < 0 || len(r.cells) > len(rows[found].cells)) {
			found = i
		}
	}
	return found
}

func isKnownHeading(r row, column string) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool {
		isChosen := column != "" && strings.EqualFold(cell, column) && !consistsOf(column, isASCIIDigit)
		return isChosen || headsCustomers(cell) || strings.EqualFold(cell, "id")
	})
}

// addRows adds the rows to the list. Each gives the first of the columns that it has filled in.
func (l *List) addRows(heading row, rows []row, columns []int) {
	isKnown := slices.Contains(l.Skipped, heading.line)
	// hasHeading stays false if the row that was guessed to be the heading turns out to be a customer's.
	hasHeading := isKnown
	// Under a heading that was only a guess, the rows at the top may still be titles or that heading.
	atTop := !isKnown
	width := 0
	if first := slices.IndexFunc(rows, row.hasReference); first >= 0 {
		width = len(rows[first].cells)
	}

	for _, r := range rows {
		text := r.firstFilled(columns)
		if r.hasReference() || looksLikePlatformID(text) && len(r.cells) >= width {
			atTop = false
		}
		if atTop && r.line == heading.line {
			hasHeading = true
		}
		// A title may have an address in it, as "Exported by,pat@example.com" does.
		mayBeTitle := atTop || isKnown && r.line < heading.line && len(heading.cells) > 1
		isTitle := mayBeTitle && !isReference(text) && (text == "" || hasSpace(text))
		// The heading comes again where several exports were pasted together.
		repeatsHeading := hasHeading && !atTop && slices.Equal(r.cells, heading.cells)
		if isTitle || repeatsHeading {
			l.Skipped = append(l.Skipped, r.line)
			continue
		}
		l.Rows = append(l.Rows, ListRow{Line: r.line, Text: text, MayBeHeading: mayBeTitle})
	}
}

// looksLikeCustomer reports whether text is a reference, or seems to be a platform's id.
func looksLikeCustomer(text string) bool {
	return isReference(text) || looksLikePlatformID(text)
}

// isReference reports whether text names a customer by its form alone, which a platform's id does not.
func isReference(text string) bool {
	return isID(text) || isEmail(text) || isPhone(text)
}

func isID(text string) bool {
	_, _, ok := Split(text)
	return ok
}

func isEmail(text string) bool {
	if IsASCII(text) && !strings.Contains(text, "@") {
		return false // Most cells are ruled out here, at little cost.
	}
	_, err := Email(text)
	return err == nil
}

func isPhone(text string) bool {
	const shortest = len("+6831234")
	number, err := Phone(text)
	return err == nil && len(number) >= shortest
}

// looksLikePlatformID reports whether text is one word with a digit in it, as most ids are and few headings are.
func looksLikePlatformID(text string) bool {
	return strings.ContainsFunc(text, unicode.IsDigit) && !hasSpace(text)
}

func hasSpace(text string) bool {
	return strings.ContainsFunc(text, unicode.IsSpace)
}

var roughIDPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)InternalAccount:\S|[0-9a-f]{6,}-[0-9a-f]{3,}-[0-9a-f]{3,}-`)
})

// resemblesID reports whether text has an id in it, even a mistyped one.
func resemblesID(text string) bool {
	return isID(text) || roughIDPattern().MatchString(text)
}
