package deskfile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gridauth/cmd/internal/input"
)

// A column is one column of a table, with the start of what it holds.
type column struct {
	index   int
	heading string
	role    role
	// cells are those of the first rows that are filled in.
	cells []string
	// owners and strangers count the cells that have an address beside them, which spells them or does not.
	owners, strangers int
}

func (c column) has(fits func(string) bool) bool {
	return slices.ContainsFunc(c.cells, fits)
}

// columnsOf returns the columns of a heading, which may be empty, and of the rows under it.
func columnsOf(heading record, rows []record) []column {
	var columns []column
	for _, r := range append([]record{heading}, rows...) {
		address := slices.IndexFunc(r.cells, hasAt)
		for i, cell := range r.cells {
			if i == len(columns) {
				columns = append(columns, column{index: i, heading: heading.cell(i), role: roleOf(heading.cell(i))})
			}
			if r.line != heading.line && cell != "" && !isPlaceholder(cell) {
				columns[i].add(cell, r.cell(address))
			}
		}
	}
	return columns
}

// add adds a cell. address is the first in its row, if there is one.
func (c *column) add(cell, address string) {
	c.cells = append(c.cells, cell)
	switch {
	case address == "":
	case spells(address, cell):
		c.owners++
	default:
		c.strangers++
	}
}

// spells reports whether an address has a word of a name in it, as klee@example.com has of "Kim Lee".
func spells(address, name string) bool {
	const shortest, longest = 3, 80
	if len(address) > longest || len(name) > longest {
		return false
	}
	mailbox, _, _ := strings.Cut(strings.ToLower(address), "@")
	return slices.ContainsFunc(headingWords(name), func(word string) bool {
		return len(word) >= shortest && strings.Contains(mailbox, word)
	})
}

func columnsWhere(columns []column, fits func(column) bool) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return !fits(c) })
}

// chooseColumns returns the columns that identify the customer.
func chooseColumns(name string, columns []column) ([]column, error) {
	headed := columnsWhere(columns, func(c column) bool { return c.role.namesCustomer() && !c.hasOnlyNames() })
	others := columnsWhere(columns, func(c column) bool { return c.role == unknownRole && len(c.cells) > 0 })

	if slices.ContainsFunc(headed, func(c column) bool { return c.mayBeStaff(columns) }) {
		return nil, inDoubt(name, columns)
	}

	// Grid's ids say what they are, so they need no heading.
	withGridIDs := columnsWhere(others, func(c column) bool { return c.has(isGridID) })
	if hasRepeatedKind(withGridIDs) && !slices.ContainsFunc(headed, column.hasGridIDs) {
		return nil, inDoubt(name, columns)
	}
	if !slices.ContainsFunc(headed, column.hasGridIDs) {
		headed = append(headed, withGridIDs...)
	}
	if slices.ContainsFunc(headed, func(c column) bool { return len(c.cells) > 0 }) {
		return headed, nil
	}

	// No heading says where the customers are. So a column is taken only if nothing else could be theirs.
	rivals := columnsWhere(columns, column.couldBeCustomers)
	if len(rivals) == 1 && rivals[0].role == unknownRole && len(headed) == 0 {
		if slices.ContainsFunc(others, rivals[0].mayBeStaffOf) {
			return nil, inDoubt(name, columns)
		}
		if rivals[0].has(isReference) || len(others) == 1 {
			return rivals, nil
		}
	}
	if len(headed) > 0 && !slices.ContainsFunc(others, func(c column) bool { return c.has(isReference) }) {
		return headed, nil // They are empty, which is each row's error.
	}
	return nil, inDoubt(name, columns)
}

// mayBeStaff reports a heading such as "Email" that does not say whose it is, where
// that matters: it comes twice, or it follows the agent's name and not the customer's.
func (c column) mayBeStaff(columns []column) bool {
	before := columns[:c.index]
	if slices.ContainsFunc(before, func(other column) bool { return strings.EqualFold(other.heading, c.heading) }) {
		return true
	}
	saysWhose := slices.ContainsFunc(headingWords(c.heading), func(word string) bool {
		return isAmong(word, customerWords+" "+requesterWords)
	})
	if saysWhose || c.index == 0 {
		return false
	}
	previous := before[c.index-1]
	return previous.role == staffRole && !previous.has(hasAt) && slices.ContainsFunc(before, column.hasOnlyNames)
}

// mayBeStaffOf reports whether another column may name the people whom the file is about, while the addresses in c
// are not shown to be theirs. Words after the addresses are taken for notes, unless they are written as names.
func (c column) mayBeStaffOf(other column) bool {
	if other.index == c.index || other.strangers == 0 || other.owners > other.strangers {
		return false
	}
	isWords := func(cell string) bool { return !hasDigit(cell) }
	return other.has(mayBeName) || other.index < c.index && other.has(isWords)
}

// hasOnlyNames reports a column such as "Customer" with "Kim Lee" in it.
func (c column) hasOnlyNames() bool {
	return c.role == customerRole && c.has(hasSpace) && !c.has(isValue) && !c.has(hasAt)
}

func (c column) hasGridIDs() bool {
	return c.has(isGridID)
}

// hasRepeatedKind reports two columns with the same kind of id, as under "From" and "To".
func hasRepeatedKind(columns []column) bool {
	seen := map[string]bool{}
	for _, c := range columns {
		kind, _, _ := input.Split(c.cells[slices.IndexFunc(c.cells, isGridID)])
		if seen[strings.ToLower(string(kind))] {
			return true
		}
		seen[strings.ToLower(string(kind))] = true
	}
	return false
}

// couldBeCustomers reports a column that may be the one that the file is about. Under a heading, that
// is any with text in it: if it has the customers' names, the addresses beside it may be anybody's.
func (c column) couldBeCustomers() bool {
	if c.role == ticketRole || c.role == staffRole || len(c.cells) == 0 {
		return false
	}
	if c.heading != "" {
		return c.has(func(cell string) bool { return !dateOrTime().MatchString(strings.Fields(cell)[0]) })
	}
	return c.has(isValue) && !c.hasTicketNumbers()
}

// hasTicketNumbers reports a first column whose numbers are all marked as tickets, as "T-4821" is.
func (c column) hasTicketNumbers() bool {
	return c.index == 0 && !c.has(func(cell string) bool { return isValue(cell) && !ticketNumber().MatchString(cell) })
}

// A DoubtError reports a table in which it is not clear which column identifies the customers.
type DoubtError struct {
	Candidates []Candidate
	usage      *input.Error
}

// A Candidate is a column that the user may choose.
type Candidate struct {
	// Column is the value for [Choice.Columns].
	Column string
	// Label has its number, its heading and an example.
	Label string
}

func (e *DoubtError) Error() string { return e.usage.Error() }

func (e *DoubtError) Unwrap() error { return e.usage }

// inDoubt returns the error that names the candidates for --column.
func inDoubt(name string, columns []column) error {
	const maxListed = 12
	candidates := columnsWhere(columns, func(c column) bool {
		return c.role != ticketRole && len(c.cells) > 0 && (c.role.namesCustomer() || c.has(isValue) || c.has(hasAt))
	})
	if len(candidates) == 0 {
		candidates = columnsWhere(columns, func(c column) bool { return len(c.cells) > 0 })
	}
	var doubt DoubtError
	var listed []string
	for _, c := range candidates[:min(len(candidates), maxListed)] {
		number := strconv.Itoa(c.index + 1)
		label := number
		if c.heading != "" {
			label += fmt.Sprintf(" %.40q", c.heading)
		}
		label += fmt.Sprintf(" (as in %.60q)", c.cells[0])
		doubt.Candidates = append(doubt.Candidates, Candidate{Column: number, Label: label})
		listed = append(listed, label)
	}
	why := "no column clearly identifies the customers"
	if !slices.ContainsFunc(columns, func(c column) bool { return c.heading != "" }) {
		why = "it has no heading, and " + why
	}
	doubt.usage = input.Errorf("%s is ambiguous: %s. The candidates: %s", name, why, strings.Join(listed, ", ")).
		WithHint("give --column with the heading or the number of a column that has their addresses, phone numbers or ids")
	return &doubt
}

// namedColumns returns the columns that the user has named by their headings or their numbers.
func namedColumns(name string, columns []column, chosen []string) ([]column, error) {
	var named []column
	for _, text := range chosen {
		found := columnsWhere(columns, func(c column) bool { return input.SameName(c.heading, text) })
		if number, err := strconv.Atoi(text); err == nil && len(found) == 0 && 0 < number && number <= len(columns) {
			found = columns[number-1 : number]
		}
		if len(found) > 1 {
			return nil, input.Errorf("%s has %d columns headed %q", name, len(found), text).
				WithHint("give the column's number")
		}
		if len(found) == 0 {
			return nil, input.Errorf("%s has no column %q", name, text).
				WithHint(fmt.Sprintf("give one of its headings, or a number from 1 to %d", len(columns)))
		}
		named = append(named, found[0])
	}
	return named, nil
}

func isNumber(text string) bool {
	_, err := strconv.Atoi(text)
	return err == nil
}

// ticketColumn returns the index of the column of tickets, or -1. Zendesk heads it "ID", beside "Subject".
func ticketColumn(columns []column) int {
	if i := slices.IndexFunc(columns, func(c column) bool { return c.role == ticketRole }); i >= 0 {
		return i
	}
	headed := func(heading string) int {
		return slices.IndexFunc(columns, func(c column) bool { return strings.EqualFold(c.heading, heading) })
	}
	if headed("subject") < 0 && headed("requester") < 0 {
		return -1
	}
	return headed("id")
}
