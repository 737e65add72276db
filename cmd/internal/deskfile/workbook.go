package deskfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gridauth/cmd/internal/deskfile/xlsx"
	"gridauth/cmd/internal/input"
)

const (
	zipMark = "PK\x03\x04"
	// oleMark starts an .xls file, and any workbook that has a password.
	oleMark = "\xd0\xcf\x11\xe0"
)

func isWorkbook(raw []byte) bool {
	return bytes.HasPrefix(raw, []byte(zipMark)) || bytes.HasPrefix(raw, []byte(oleMark))
}

// readWorkbook reads the sheets that have customers. If they differ in their
// headings, one may be a list of agents, so the user has to choose.
func readWorkbook(name string, raw []byte, choice Choice) (File, error) {
	if bytes.HasPrefix(raw, []byte(oleMark)) {
		return File{}, input.Errorf("%s is an old .xls workbook, or one with a password", name).
			WithHint("save it as .xlsx with no password, or as CSV")
	}
	sheets, err := xlsx.Read(raw, input.MaxList)
	if err != nil {
		return File{}, input.Errorf("%s cannot be read as an .xlsx workbook: %v", name, err).WithHint(saveAgain)
	}

	var file File
	if len(choice.Sheets) > 0 {
		sheets, err = namedSheets(name, sheets, choice.Sheets)
	} else {
		sheets, err = file.sheetsWithCustomers(name, sheets, choice.Columns)
	}
	if err != nil {
		return File{}, err
	}
	for _, sheet := range sheets {
		if err := file.add(tableOf(name, sheet), choice.Columns); err != nil {
			return File{}, err
		}
	}
	return file, nil
}

func tableOf(name string, sheet xlsx.Sheet) *Table {
	return newTable(source{name: fmt.Sprintf("%s, sheet %.40q", name, sheet.Name), text: sheet.Text, isSheet: true})
}

func namedSheets(name string, sheets []xlsx.Sheet, chosen []string) ([]xlsx.Sheet, error) {
	var named []xlsx.Sheet
	for _, text := range chosen {
		i := slices.IndexFunc(sheets, func(sheet xlsx.Sheet) bool { return input.SameName(sheet.Name, text) })
		if i < 0 {
			return nil, input.Errorf("%s has no sheet %q, only %s", name, text, sheetNames(sheets))
		}
		named = append(named, sheets[i])
	}
	return named, nil
}

// sheetsWithCustomers returns the sheets to read, and notes the others that are not empty.
func (f *File) sheetsWithCustomers(name string, sheets []xlsx.Sheet, columns []string) ([]xlsx.Sheet, error) {
	sheets = slices.DeleteFunc(sheets, func(sheet xlsx.Sheet) bool { return sheet.Text == "" })
	if len(sheets) == 1 && !sheets[0].Hidden {
		return sheets, nil
	}

	var kept []xlsx.Sheet
	headings := map[string]bool{}
	for _, sheet := range sheets {
		t := tableOf(name, sheet)
		sample := t.findHeading(columns)
		switch {
		case sheet.Hidden:
			f.Notices = append(f.Notices, t.Name()+": skipped, as it is hidden. --sheet reads it.")
		case !t.mayHaveCustomers(sample):
			f.Notices = append(f.Notices, t.Name()+": skipped, as it has no address or id.")
		default:
			kept = append(kept, sheet)
			headings[strings.ToLower(strings.Join(t.heading.cells, "\t"))] = true
		}
	}
	const chooseSheet = "name the sheet to read with --sheet, which may be repeated"
	if len(sheets) == 0 {
		return nil, input.Errorf("%s names no customer: it is empty", name)
	}
	if len(kept) == 0 {
		return nil, input.Errorf("%s names no customer on a visible sheet; it has %s", name, sheetNames(sheets)).
			WithHint(chooseSheet)
	}
	if len(headings) > 1 {
		return nil, input.Errorf("%s is ambiguous: the sheets %s have different columns", name, sheetNames(kept)).
			WithHint(chooseSheet)
	}
	return kept, nil
}

// mayHaveCustomers tells a sheet of customers from one of notes or totals.
func (t *Table) mayHaveCustomers(sample []record) bool {
	return slices.ContainsFunc(sample, func(r record) bool {
		for i, cell := range r.cells {
			_, err := strconv.ParseFloat(cell, 64)
			isHeaded := r.line > t.heading.line && cell != "" && roleOf(t.heading.cell(i)).namesCustomer()
			if !isAboutReport(r) && (isHeaded || isPhone(cell) || isValue(cell) && err != nil) {
				return true
			}
		}
		return false
	})
}

func sheetNames(sheets []xlsx.Sheet) string {
	var names []string
	for _, sheet := range sheets {
		names = append(names, fmt.Sprintf("%.40q", sheet.Name))
	}
	return strings.Join(names, ", ")
}
