package deskfile

import (
	"cmp"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

const (
	// minInternationalDigits is the fewest digits that are taken to include a country code.
	// Ten digits are most often a number within North America, and may be another's abroad.
	minInternationalDigits = 11
	// localDigits is how many digits at the end of a number are the same however it is dialed.
	localDigits = 7
)

// addCell adds a cell that identifies the customer. It may have several addresses in it.
func (r *Row) addCell(cell string, role role) {
	switch {
	case cell == "" || role != unknownRole && isPlaceholder(cell):
	case role == phoneRole:
		r.phones = append(r.phones, cell)
		r.Cells = append(r.Cells, withPlus(cell))
	case strings.Count(cell, "@") > 1 && !isEmail(cell):
		for item := range items(strings.ReplaceAll(cell, "\n", ";")) {
			r.Cells = append(r.Cells, item)
		}
	default:
		r.Cells = append(r.Cells, cell)
	}
}

// withPlus puts back the + that a spreadsheet drops from a number, or that was written as 00.
func withPlus(cell string) string {
	digits, ok := input.PhoneDigits(cell)
	digits = strings.TrimPrefix(digits, "00")
	if !ok || len(digits) < minInternationalDigits || digits[0] == '0' || digits[0] == '+' {
		return cell
	}
	return "+" + digits
}

// PhoneProblem says why the row's phone number could not be looked up, or is empty.
func (r Row) PhoneProblem() string {
	for _, phone := range r.phones {
		if strings.Contains(strings.ToUpper(phone), "E+") {
			return "a spreadsheet has rounded the phone number, so give the workbook and not its CSV"
		}
		if !isPhone(withPlus(phone)) {
			return "a phone number needs its + and country code"
		}
	}
	return ""
}

// Contact returns the address and the number that the row has for a customer.
// If one of the row's is only another spelling of what Grid has, it returns Grid's.
func (r Row) Contact(atGrid grid.Contact) grid.Contact {
	var emails []string
	phones := r.phones
	for _, cell := range r.Cells {
		if isEmail(cell) {
			emails = append(emails, cell)
		} else if isPhone(cell) && len(r.phones) == 0 {
			phones = append(phones, cell)
		}
	}
	return grid.Contact{Email: chooseEmail(emails, atGrid.Email), PhoneNumber: choosePhone(phones, atGrid.PhoneNumber)}
}

func chooseEmail(cells []string, atGrid string) string {
	first := ""
	for _, cell := range cells {
		address, _ := input.Email(cell)
		if key := input.EmailKey(atGrid); input.EmailKey(address) == key || input.EmailKey(cell) == key {
			return atGrid
		}
		first = cmp.Or(first, address)
	}
	return first
}

func choosePhone(cells []string, atGrid string) string {
	stored, _ := input.PhoneDigits(atGrid)
	first := ""
	for _, cell := range cells {
		number, ok := input.PhoneDigits(cell)
		if !ok || len(number) < localDigits {
			continue
		}
		isLocal := number[0] != '+'
		if number == stored || isLocal && strings.HasSuffix(stored, number[len(number)-localDigits:]) {
			return atGrid
		}
		first = cmp.Or(first, withPlus(number))
	}
	return first
}
