package input

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// chooseColumns returns the indexes of the columns that name the customer, the best first.
// column is the user's choice, if they have made one.
func chooseColumns(name string, heading row, rows []row, column string) ([]int, error) {
	if column != "" {
		index, err := namedColumn(name, heading, column)
		return []int{index}, err
	}
	ambiguous := Errorf("%s is ambiguous: more than one column could name the customers", name).
		WithHint("name the column with --column, by its heading or its number")

	headed := headedColumns(heading, rows)
	accounts := accountColumns(heading, rows)
	if len(accounts) > 1 {
		return nil, ambiguous
	}
	if len(accounts) == 1 || len(headed) > 0 && rankColumn(heading, rows, headed[0]) < rankNames {
		return append(accounts, headed...), nil
	}

	// The headings do not say, so go by the form of the cells.
	for _, hasForm := range []func(string) bool{isBareUUID, isID, isEmail, isPhone} {
		columns := columnsWith(rows, hasForm)
		if len(columns) > 1 {
			return nil, ambiguous
		}
		if len(columns) == 1 {
			return append(columns, headed...), nil
		}
	}
	if len(headed) > 0 {
		return headed, nil
	}
	// Only platform ids are left, which have no form to go by. A title may have a comma in it, so the last row decides.
	last := rows[len(rows)-1:]
	filled := columnsWith(last, func(cell string) bool { return cell != "" })
	if len(filled) > 1 {
		return nil, ambiguous
	}
	return filled, nil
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

// accountColumns returns the columns that have account ids. Bare UUIDs count only under a
// heading that says "account". That word also chooses among several columns.
func accountColumns(heading row, rows []row) []int {
	prefixed := columnsWith(rows, isAccountID)
	candidates := prefixed
	if len(prefixed) == 0 {
		candidates = columnsWith(rows, isBareUUID)
	}
	var headedAccount []int
	for _, column := range candidates {
		title := strings.ToLower(without(heading.cell(column), unicode.IsSpace))
		if strings.Contains(title, "account") {
			headedAccount = append(headedAccount, column)
		}
	}
	if len(headedAccount) == 0 {
		return prefixed
	}
	return headedAccount
}

// How surely a column names a customer, the surest first. An id comes before an address, which a thief can change.
const (
	rankGridIDs = iota
	rankPlatformIDs
	rankEmails
	rankPhones
	// rankOtherWords is for single words, which may be platform ids.
	rankOtherWords
	// rankNames is for a column such as "Customer" with "Jane Doe" in it.
	rankNames
)

// headedColumns returns the columns whose headings say that they name the customer, the surest first.
func headedColumns(heading row, rows []row) []int {
	ranks := map[int]int{}
	for column, title := range heading.cells {
		// "ID" alone is often the ticket's.
		isIDOfCustomer := strings.EqualFold(title, "id") && (len(heading.cells) == 1 || columnHas(rows, column, isReference))
		if headsCustomers(title) || isIDOfCustomer {
			ranks[column] = rankColumn(heading, rows, column)
		}
	}
	return slices.SortedFunc(maps.Keys(ranks), func(a, b int) int {
		return cmp.Or(cmp.Compare(ranks[a], ranks[b]), cmp.Compare(a, b))
	})
}

func rankColumn(heading row, rows []row, column int) int {
	words := headingWords(heading.cell(column))
	switch {
	case columnHas(rows, column, isID):
		return rankGridIDs
	case slices.Contains(words, "platform"):
		return rankPlatformIDs
	case columnHas(rows, column, isEmail):
		return rankEmails
	case columnHas(rows, column, isPhone):
		return rankPhones
	case !columnHas(rows, column, hasSpace):
		return rankOtherWords
	default:
		return rankNames
	}
}

// headsCustomers reports whether a heading says that its column names the customer. Every word of
// it must fit, so that "Customer email" does, while "Agent email" and "Customer name" do not.
func headsCustomers(title string) bool {
	subjects := []string{
		"customer", "account", "platform", "user", "client", "requester", "contact",
		"email", "mail", "phone", "mobile", "identifier",
	}
	others := []string{"id", "uuid", "e", "address", "number", "ref", "reference", "grid", "global", "internal", "or"}

	hasSubject := false
	for _, word := range headingWords(title) {
		singular := strings.TrimSuffix(word, "s")
		switch {
		case slices.Contains(subjects, singular) || slices.Contains(subjects, strings.TrimSuffix(word, "id")):
			hasSubject = true
		case !slices.Contains(others, word) && !slices.Contains(others, singular):
			return false
		}
	}
	return hasSubject && !strings.Contains(title, "@")
}

// headingWords splits a heading such as "Customer ID", "customer_id" or "customerId" into lower-case words.
func headingWords(title string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range plain(title) {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteRune(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

func isAccountID(cell string) bool {
	kind, _, ok := Split(cell)
	return ok && kind.Is(Account)
}

func isBareUUID(cell string) bool {
	kind, _, ok := Split(cell)
	return ok && kind == ""
}

func columnHas(rows []row, column int, fits func(string) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return fits(r.cell(column)) })
}

// columnsWith returns the indexes of the columns in which some cell fits.
func columnsWith(rows []row, fits func(string) bool) []int {
	columns := map[int]bool{}
	for _, r := range rows {
		for i, cell := range r.cells {
			if !columns[i] && fits(cell) {
				columns[i] = true
			}
		}
	}
	return slices.Sorted(maps.Keys(columns))
}
