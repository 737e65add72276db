// Package deskfile reads a support desk's file of customers: a list, CSV or a workbook.
//
// It has one rule: every row is audited or has an error, and nobody else is audited in a customer's
// place. So a line that could name a customer is never skipped, and columns that are in doubt are an error.
//
// A file is kept as its text, and its rows are read from that each time they are wanted. That way a
// long file takes little more memory than its size.
package deskfile

import (
	"encoding/json"
	"iter"
	"net/http"
	"strings"

	"gridauth/cmd/internal/input"
)

// A Choice is what the user has said about where the customers are. It may be empty.
type Choice struct {
	// Columns are headings, or numbers from 1.
	Columns []string
	// Sheets are the names of a workbook's sheets.
	Sheets []string
}

// A File is what has been read of a desk's file.
type File struct {
	// Tables has one table, or one for each sheet that is read.
	Tables []*Table
	// Notices say which sheets and lines were skipped.
	Notices []string
}

// A Row is one row of a [Table].
type Row struct {
	// Line is the number of the line that the row starts on.
	Line int
	// Cells are the texts that identify the customer. There may be none.
	Cells []string
	// Ticket is empty if the table has no such column.
	Ticket string
	// Err, if set, says why the row cannot be trusted to name a customer.
	Err error

	// phones are the cells under a heading such as "Phone", as they were written.
	phones []string
}

// Read reads a file. name is what messages call it.
func Read(name string, raw []byte, choice Choice) (File, error) {
	if isWorkbook(raw) {
		return readWorkbook(name, raw, choice)
	}
	text := input.Decode(raw)
	if err := checkIsText(name, text); err != nil {
		return File{}, err
	}
	var file File
	err := file.add(newTable(source{name: name, text: text}), choice.Columns)
	return file, err
}

// add finds the columns and the rows of a table, and adds it to the file.
func (f *File) add(t *Table, columns []string) error {
	skipped, err := t.lay(columns)
	if err != nil {
		return err
	}
	f.Tables = append(f.Tables, t)
	if skipped.count > 0 {
		f.Notices = append(f.Notices, t.Name()+": skipped "+skipped.String()+", as a title, heading, footer or comment.")
	}
	return nil
}

// checkIsText names the forms that a report is often saved in by mistake.
func checkIsText(name, text string) error {
	const sniffed = 512
	start := text[:min(len(text), sniffed)]
	form, _, _ := strings.Cut(http.DetectContentType([]byte(start)), ";")
	isJSON := (strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{")) && json.Valid([]byte(text))
	switch {
	case form == "text/html" || form == "text/xml":
		return input.Errorf("%s is HTML or XML, whatever its name says", name).WithHint(saveAgain)
	case form == "application/pdf":
		return input.Errorf("%s is a PDF", name).WithHint(saveAgain)
	case isJSON:
		return input.Errorf("%s is JSON", name).WithHint(saveAgain)
	case strings.Count(start, "\x00") > len(start)/10: // In UTF-16, about every other byte is zero.
		return input.Errorf("%s is %s", name, input.NotText).WithHint("save it as CSV in UTF-8, or as .xlsx")
	default:
		return nil
	}
}

const saveAgain = "export it, or save it again, as CSV or .xlsx"

// Texts yields every cell that identifies a customer in the tables.
func Texts(tables []*Table) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, t := range tables {
			for row := range t.Rows() {
				for _, cell := range row.Cells {
					if !yield(cell) {
						return
					}
				}
			}
		}
	}
}
