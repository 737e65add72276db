package deskfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"gridauth/cmd/internal/deskfile/xlsx"
)

// A testSheet has the XML of a sheet's rows.
type testSheet struct{ name, state, rows string }

// sharedStrings are those of every test workbook. The last has two runs, as Excel writes text in two colours.
const sharedStrings = `<si><t>Ticket</t></si><si><t>Email</t></si><si><t>Phone</t></si>` +
	`<si><r><t>kim@</t></r><r><rPr><b/></rPr><t>x.com</t></r></si>`

const headingRow = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c>` +
	`<c r="E2" t="s"><v>2</v></c></row>`

func workbook(t *testing.T, sheets ...testSheet) []byte {
	t.Helper()
	const office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	parts := map[string]string{"xl/sharedStrings.xml": `<sst count="4">` + sharedStrings + `</sst>`}
	var listed, related string
	for i, sheet := range sheets {
		listed += fmt.Sprintf(`<sheet name=%q state=%q r:id="r%d"/>`, sheet.name, sheet.state, i)
		related += fmt.Sprintf(`<Relationship Id="r%d" Target="worksheets/%d.xml"/>`, i, i)
		parts[fmt.Sprintf("xl/worksheets/%d.xml", i)] = "<worksheet><sheetData>" + sheet.rows + "</sheetData></worksheet>"
	}
	parts["xl/workbook.xml"] = `<workbook xmlns:r="` + office + `"><sheets>` + listed + `</sheets></workbook>`
	parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + related + "</Relationships>"

	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	for name, content := range parts {
		part, err := w.Create(name)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = part.Write([]byte(content))
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

// inline returns rows as exporters write them: with the text in the cell, and no positions.
func inline(rows ...string) string {
	const start, end = `<c t="inlineStr"><is><t>`, `</t></is></c>`
	var xml string
	for _, row := range rows {
		xml += "<row>" + start + strings.ReplaceAll(row, ",", end+start) + end + "</row>"
	}
	return xml
}

func TestTheCellsOfAWorkbook(t *testing.T) {
	for _, test := range []struct{ cells, want string }{
		{`<c r="B4"><v>4821</v></c><c r="C4" t="s"><v>3</v></c>`, "4:kim@x.com#4821"},
		{`<c r="B4"><v>4821.0</v></c><c r="E4"><v>1.4155550123E10</v></c>`, "4:+14155550123#4821"},
		{`<c r="C4"><v>12345678901234500000</v></c>`, "4:1.23456789012345E+19"},
		{`<c r="C4" t="str"><f>LOWER(A1)</f><v>kim@x.com</v></c><c r="D4"><f>NOW()</f></c>`, "4:kim@x.com"},
		{`<c r="C4"><f>LOWER(A1)</f><v/></c>`, "4:" + xlsx.Unreadable},
		{`<c r="C4" t="str"><f>LOWER(A1)</f></c>`, "4:" + xlsx.Unreadable},
		{`<c r="C4" t="inlineStr"><is><r><t>c-1</t></r><r><t>0</t></r></is></c>`, "4:" + xlsx.Unreadable},
		{`<c r="C4" t="e"><f>A1</f><v>#N/A</v></c>`, "4:#N/A"},
		{`<c r="C4" t="s"><v>3</v></c></row></broken><row>`, "!damaged"},
		{`<c r="C4" t="s"><v>-1</v></c>`, "!damaged"},
		{`<c/><c t="s"><v>3</v></c>`, "!where it is"},
	} {
		raw := workbook(t, testSheet{name: "A", rows: headingRow + `<row r="4">` + test.cells + `</row>`})
		wantRows(t, raw, Choice{}, test.want)
	}
}

func TestTheSheetsOfAWorkbook(t *testing.T) {
	monday := testSheet{name: "Monday", rows: inline("Ticket,Email", "7,k@x.com")}
	tuesday := testSheet{name: "Tuesday", rows: inline("Ticket,Email", "8,l@x.com")}
	notes := testSheet{name: "Notes", rows: inline("Read me", "Open tickets,2")}
	agents := testSheet{name: "Agents", rows: inline("Name,Email", "Pat,p@desk.com")}
	hidden := testSheet{name: "Old", state: "hidden", rows: agents.rows}

	wantRows(t, workbook(t, notes, hidden, monday, testSheet{name: "Empty"}, tuesday), Choice{}, "2:k@x.com#7 2:l@x.com#8")
	wantRows(t, workbook(t, agents, monday), Choice{}, `!"Agents", "Monday" have different columns`)
	wantRows(t, workbook(t, agents, monday), Choice{Sheets: []string{"monday"}}, "2:k@x.com#7")
	wantRows(t, workbook(t, hidden), Choice{}, "!on a visible sheet")
	wantRows(t, workbook(t, hidden), Choice{Sheets: []string{"Old"}}, "2:p@desk.com")
	wantRows(t, workbook(t, monday), Choice{Sheets: []string{"Old"}}, `!only "Monday"`)
}

func TestAWorkbookPastALimitIsRefused(t *testing.T) {
	huge := testSheet{name: "A", rows: strings.Repeat(" ", xlsx.MaxUnpacked)}
	wantRows(t, workbook(t, huge), Choice{}, "!limit of 64 MiB")
	sparse := testSheet{name: "A", rows: strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1100)}
	wantRows(t, workbook(t, sparse), Choice{}, "!limit of 16 MiB")
	wantRows(t, workbook(t, sparse)[:200], Choice{}, "!cut short")
}

func TestCSVPastedIntoOneColumnCannotShiftToTheAgent(t *testing.T) {
	row := func(number, text string) string {
		return `<row r="` + number + `"><c r="A` + number + `" t="inlineStr"><is><t>` + text + `</t></is></c></row>`
	}
	rows := row("1", "Name,Agent email,Email") +
		row("2", `"Lee, Kim",p@desk.com,k@x.com`) +
		row("3", "Ana,p@desk.com,a@x.com")
	wantRows(t, workbook(t, testSheet{name: "A", rows: rows}), Choice{}, "2! 3:a@x.com")
}
