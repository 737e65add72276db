package audit

import (
	"cmp"
	"context"
	"fmt"

	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/deskfile"
	"gridauth/pkg/grid"
)

// maxUnnamed is how many rows that name no customer are reported one by one. The rest of
// a table's share one row, so that a very long file of the wrong people does not fill the memory.
const maxUnnamed = 20_000

// RowsOfTables returns the rows for the desk's tables, in their order.
// With an error, which is that of [customers.Directory.FindMany], it has what was found before it.
//
// An account that is named by its id has one row. So has a customer who is named in any other way,
// unless one of their accounts has one.
func RowsOfTables(ctx context.Context, d customers.Directory, tables []*deskfile.Table) ([]Row, error) {
	found, err := d.FindMany(ctx, deskfile.Texts(tables))
	list := rowList{byID: map[string]int{}, standsIn: map[string]bool{}}
	for _, table := range tables {
		var rest overflow
		for row := range table.Rows() {
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
			match := matchRow(found, row)
			switch {
			case match.Holder != nil:
				list.addCustomer(match, row)
			case list.unnamed < maxUnnamed:
				list.addUnnamed(match, table.Name(), row)
			default:
				rest.add(row.Line, match.Err)
			}
		}
		if rest.count > 0 {
			list.rows = append(list.rows, rest.row(table.Name()))
		}
	}
	return list.rows, err
}

func matchRow(found *customers.Findings, row deskfile.Row) customers.Match {
	if row.Err != nil {
		return customers.Match{Err: row.Err}
	}
	return found.Match(row.Cells)
}

// A rowList gathers the rows, with each customer or account once.
type rowList struct {
	rows []Row
	// byID has the position of the row of each account, and of the first row of each customer.
	byID map[string]int
	// standsIn has the customers whose row is for an account that the file has not named.
	standsIn map[string]bool
	unnamed  int
}

func (l *rowList) addCustomer(match customers.Match, from deskfile.Row) {
	holder := match.Holder
	position, hasRow := l.byID[cmp.Or(match.AccountID, holder.CustomerID)]
	switch {
	case hasRow:
	case l.standsIn[holder.CustomerID]:
		position = l.byID[holder.CustomerID]
		before := l.rows[position]
		l.rows[position] = NewRow(match)
		l.rows[position].Ticket = before.Ticket
		l.rows[position].InFile = before.InFile
		delete(l.standsIn, holder.CustomerID)
	default:
		position = len(l.rows)
		l.rows = append(l.rows, NewRow(match))
		l.standsIn[holder.CustomerID] = match.AccountID == ""
	}
	if match.AccountID != "" {
		l.byID[match.AccountID] = position
	}
	if _, ok := l.byID[holder.CustomerID]; !ok {
		l.byID[holder.CustomerID] = position
	}

	row := &l.rows[position]
	row.Ticket = cmp.Or(row.Ticket, from.Ticket)
	inFile := from.Contact(grid.Contact{Email: holder.Customer.Email, PhoneNumber: holder.Customer.PhoneNumber})
	row.InFile.Email = mostTelling(row.InFile.Email, inFile.Email, holder.Customer.Email)
	row.InFile.PhoneNumber = mostTelling(row.InFile.PhoneNumber, inFile.PhoneNumber, holder.Customer.PhoneNumber)
}

// mostTelling chooses between what two rows have for one customer. A row that agrees with Grid must not
// hide one that does not.
func mostTelling(earlier, later, atGrid string) string {
	if earlier == "" || earlier == atGrid && later != "" {
		return later
	}
	return earlier
}

// addUnnamed adds a row that names no customer. If it could be an account's id, the audit still tries that.
func (l *rowList) addUnnamed(match customers.Match, table string, from deskfile.Row) {
	if match.AccountID != "" {
		if _, hasRow := l.byID[match.AccountID]; hasRow {
			return
		}
		l.byID[match.AccountID] = len(l.rows)
	}
	if problem := from.PhoneProblem(); problem != "" {
		match.Err = fmt.Errorf("%w; %s", match.Err, problem)
	}
	match.Err = fmt.Errorf("%s, line %d: %w", table, from.Line, match.Err)
	row := NewRow(match)
	row.Line = from.Line
	row.Ticket = from.Ticket
	l.rows = append(l.rows, row)
	l.unnamed++
}

// An overflow is the rows of a table that name no customer, after [maxUnnamed].
type overflow struct {
	count     int
	lines     deskfile.Lines
	firstLine int
	firstErr  error
}

func (o *overflow) add(line int, err error) {
	if o.count == 0 {
		o.firstLine = line
		o.firstErr = err
	}
	o.count++
	o.lines.Add(line)
}

func (o *overflow) row(table string) Row {
	err := fmt.Errorf("%s, %s: %d more rows do not name one customer; the first: %w",
		table, o.lines.String(), o.count, o.firstErr)
	row := NewRow(customers.Match{Err: err})
	row.Line = o.firstLine
	return row
}
