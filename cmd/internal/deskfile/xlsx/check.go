package xlsx

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/thedatashed/xlsxreader"
)

// This file looks for what the library would pass over in silence, since a row that is lost is a customer who is.

// maxDepth is far more than a workbook's elements are nested.
const maxDepth = 64

// walk calls visit for each token of a part. A part that is not whole is an error.
func walk(part *zip.File, visit func(xml.Token) error) error {
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = r.Close() }()
	decoder := xml.NewDecoder(r)
	for depth := 0; depth <= maxDepth; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return fmt.Errorf("it is damaged: %w", err)
		}
		switch token.(type) {
		case xml.StartElement:
			depth++
		case xml.EndElement:
			depth--
		}
		if err := visit(token); err != nil {
			return err
		}
	}
	return fmt.Errorf("its elements are nested deeper than the limit of %d", maxDepth)
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// hiddenSheets returns the names of the sheets that Excel does not show.
func hiddenSheets(archive *zip.Reader) (map[string]bool, error) {
	i := slices.IndexFunc(archive.File, func(part *zip.File) bool { return part.Name == "xl/workbook.xml" })
	if i < 0 {
		return nil, errors.New("it is another kind of archive, such as .zip, .ods, .numbers or .xlsb")
	}
	hidden := map[string]bool{}
	return hidden, walk(archive.File[i], func(token xml.Token) error {
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == "sheet" {
			state := attribute(element, "state")
			hidden[attribute(element, "name")] = state == "hidden" || state == "veryHidden"
		}
		return nil
	})
}

// checkSharedStrings checks the number of strings that a workbook claims, for which the library makes room.
func checkSharedStrings(archive *zip.Reader) error {
	const maxStrings = MaxUnpacked / len(`<c t="s"><v>0</v></c>`)
	for _, part := range archive.File {
		if !strings.EqualFold(part.Name, "xl/sharedStrings.xml") {
			continue
		}
		err := walk(part, func(token xml.Token) error {
			element, _ := token.(xml.StartElement)
			if count, _ := strconv.Atoi(attribute(element, "count")); count < 0 || count > maxStrings {
				return errors.New("it is damaged: its count of strings is wrong")
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// A position is where a cell is. Rows count from 1, and columns from 0.
type position struct{ row, column int }

// A cellState is what has been seen of one cell.
type cellState struct {
	reference string
	kind      string
	// element is the name of the one that is open.
	element    string
	hasFormula bool
	hasValue   bool
	// texts counts the runs of an inline text. The library reads only the first.
	texts int
}

// checkSheet returns the cells of a sheet whose values the library cannot give.
func checkSheet(part *zip.File) ([]position, error) {
	var unreadable []position
	var cell cellState
	err := walk(part, func(token xml.Token) error {
		switch token := token.(type) {
		case xml.StartElement:
			cell.start(token)
		case xml.CharData:
			cell.hasValue = cell.hasValue || cell.element == "v"
			if cell.element == "v" && cell.kind == "s" && strings.HasPrefix(string(token), "-") {
				return errors.New("it is damaged: a cell refers to no string")
			}
		case xml.EndElement:
			cell.element = ""
			if token.Name.Local == "c" && cell.reference == "" && !cell.hasValue {
				return errNoPosition // The library drops an empty cell, which would move those after it.
			}
			if token.Name.Local == "c" && (cell.hasFormula && !cell.hasValue || cell.texts > 1) {
				at, err := cell.position()
				unreadable = append(unreadable, at)
				return err
			}
		}
		return nil
	})
	return unreadable, err
}

func (c *cellState) start(element xml.StartElement) {
	switch element.Name.Local {
	case "c":
		*c = cellState{reference: attribute(element, "r"), kind: attribute(element, "t")}
	case "f":
		c.hasFormula = true
	case "v":
		c.hasValue = c.kind == "str" // A formula may give an empty text.
	case "t":
		c.hasValue = true
		c.texts++
	}
	c.element = element.Name.Local
}

func (c *cellState) position() (position, error) {
	letters := strings.TrimRight(c.reference, "0123456789")
	row, err := strconv.Atoi(c.reference[len(letters):])
	column := xlsxreader.Cell{Column: letters}.ColumnIndex()
	if err != nil || column < 0 || column >= maxColumns {
		return position{}, errNoPosition
	}
	return position{row: row, column: column}, nil
}
