// Package xlsx turns the sheets of a workbook into text.
//
// It reads values as they are stored: no formula is run, and no number format is applied. It uses
// xlsxreader, which streams. The better known excelize builds its tables at the start of every command.
package xlsx

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

const (
	mebibyte = 1 << 20
	// MaxUnpacked is the limit on the size of a workbook's parts, in bytes.
	MaxUnpacked = 64 * mebibyte

	// Excel's own limits.
	maxRows    = 1 << 20
	maxColumns = 1 << 14

	// Unreadable stands for a cell whose value cannot be had, such as a formula that was saved with no result.
	Unreadable = "#NO-SAVED-VALUE!"
)

// A Sheet is one sheet of a workbook.
type Sheet struct {
	Name   string
	Hidden bool
	// Text has a line for each row, with tabs between the cells. It is empty if the sheet is.
	Text string
}

// Read returns the sheets of a workbook, whose texts together may have up to maxText bytes.
func Read(raw []byte, maxText int) ([]Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errors.New("it is damaged or cut short")
	}
	if err := checkSize(archive); err != nil {
		return nil, err
	}
	hidden, err := hiddenSheets(archive)
	if err != nil {
		return nil, err
	}
	book, err := open(archive)
	if err != nil {
		return nil, err
	}

	var sheets []Sheet
	read := map[*zip.File]bool{}
	room := maxText
	for _, name := range book.Sheets {
		part := book.GetSheetFileForSheetName(name)
		if read[part] {
			return nil, errors.New("two sheets are the same part")
		}
		read[part] = true
		text, err := sheetText(book, name, room)
		if errors.Is(err, errNoRoom) {
			return nil, fmt.Errorf("its cells have more text than the limit of %d MiB", maxText/mebibyte)
		}
		if err != nil {
			return nil, fmt.Errorf("sheet %.40q: %w", name, err)
		}
		room -= len(text)
		sheets = append(sheets, Sheet{Name: name, Hidden: hidden[name], Text: text})
	}
	return sheets, nil
}

// checkSize goes by the sizes that the archive states. Package zip fails a part that is longer than it said.
func checkSize(archive *zip.Reader) error {
	room := uint64(MaxUnpacked)
	for _, part := range archive.File {
		if part.UncompressedSize64 > room {
			return fmt.Errorf("unpacked, it is larger than the limit of %d MiB", MaxUnpacked/mebibyte)
		}
		room -= part.UncompressedSize64
	}
	return nil
}

// open opens a workbook with empty styles in place of its own. Some exporters write
// none, which the library refuses. It also fails on text in a cell that is styled as a date.
func open(archive *zip.Reader) (*xlsxreader.XlsxFileCloser, error) {
	if err := checkSharedStrings(archive); err != nil {
		return nil, err
	}
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	part, err := w.Create("xl/styles.xml")
	if err != nil {
		return nil, err
	}
	_, err = part.Write([]byte("<styleSheet/>"))
	if err := errors.Join(err, w.Close()); err != nil {
		return nil, err
	}
	styles, err := zip.NewReader(bytes.NewReader(packed.Bytes()), int64(packed.Len()))
	if err != nil {
		return nil, err
	}
	book, err := xlsxreader.NewReaderZip(&zip.Reader{File: slices.Concat(styles.File, archive.File)})
	if err != nil {
		return nil, err
	}
	return &xlsxreader.XlsxFileCloser{XlsxFile: *book}, nil
}

var (
	errNoRoom     = errors.New("too much text")
	errNoPosition = errors.New("a cell does not say where it is")
)

func sheetText(book *xlsxreader.XlsxFileCloser, name string, room int) (string, error) {
	unreadable, err := checkSheet(book.GetSheetFileForSheetName(name))
	if err != nil {
		return "", err
	}
	w := textWriter{room: room, unreadable: unreadable}
	// The library's goroutine ends only once every row is taken, so this goes on after an error.
	for row := range book.ReadRows(name) {
		if err == nil {
			err = w.add(row)
		}
	}
	if err == nil && len(w.unreadable) > 0 {
		err = w.add(xlsxreader.Row{Index: w.unreadable[len(w.unreadable)-1].row})
	}
	if err != nil || strings.TrimSpace(w.text.String()) == "" {
		return "", err
	}
	return w.text.String(), nil
}

// A textWriter writes each row on the line with its number.
type textWriter struct {
	text  strings.Builder
	lines int
	room  int
	// unreadable are the cells, in order, that are still to be written as [Unreadable].
	unreadable []position
}

func (w *textWriter) add(row xlsxreader.Row) error {
	if row.Error != nil {
		return row.Error
	}
	if row.Index > maxRows {
		return errors.New("it has too many rows")
	}
	for w.lines+1 < row.Index {
		if err := w.writeLine(nil); err != nil {
			return err
		}
	}
	return w.writeLine(row.Cells)
}

func (w *textWriter) writeLine(cells []xlsxreader.Cell) error {
	w.lines++
	var values []string
	set := func(column int, value string) {
		values = append(values, make([]string, max(0, column+1-len(values)))...)
		values[column] = value
	}
	for _, cell := range cells {
		column := cell.ColumnIndex()
		if cell.Column == "" {
			column = len(values)
		}
		if column < 0 || column >= maxColumns {
			return errNoPosition
		}
		set(column, valueOf(cell))
	}
	for len(w.unreadable) > 0 && w.unreadable[0].row <= w.lines {
		set(w.unreadable[0].column, Unreadable)
		w.unreadable = w.unreadable[1:]
	}
	for _, value := range values {
		if w.room -= len(value) + 1; w.room < 0 {
			return errNoRoom
		}
	}
	w.text.WriteString(strings.Join(values, "\t") + "\n")
	if w.room--; w.room < 0 {
		return errNoRoom
	}
	return nil
}

// valueOf returns a cell's value with no tab, line break or quote in it.
// A number has all its digits, unless it is so long that Excel has rounded it.
func valueOf(cell xlsxreader.Cell) string {
	const firstRounded = 1e15
	number, err := strconv.ParseFloat(cell.Value, 64)
	if cell.Type != xlsxreader.TypeNumerical || err != nil {
		return strings.Map(plainCharacter, cell.Value)
	}
	if math.Abs(number) >= firstRounded {
		return strconv.FormatFloat(number, 'E', -1, 64)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}

func plainCharacter(r rune) rune {
	if strings.ContainsRune("\t\n\r\"", r) {
		return ' '
	}
	return r
}
