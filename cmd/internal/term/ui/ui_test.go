package ui

import (
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
)

// Prompts, colour and progress are tested on a pseudo-terminal, in cmd/gridauth.

func piped() (*UI, *strings.Builder) {
	var b strings.Builder
	return &UI{out: stream{w: &b}, err: stream{w: &b}}, &b
}

func TestCSVCellsAreNeverFormulas(t *testing.T) {
	for cell, want := range map[string]string{
		"=1+1": "'=1+1", "+1555": "'+1555", "-2": "'-2", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1",
		"\t=1": `\u0009=1`, "a;=1": "a;'=1", "a-b@example.com": "a-b@example.com", `a,"b"`: `a,"b"`,
	} {
		u, out := piped()
		u.CSV(Table{Headings: []string{"h"}, Rows: [][]string{{cell}}})
		if rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll(); err != nil || rows[1][0] != want {
			t.Errorf("%q became %q (%v)", cell, rows, err)
		}
	}
}

func TestAccessibleIsASwitchLikeTheOthers(t *testing.T) {
	t.Setenv("ACCESSIBLE", "")
	for value, want := range map[string]bool{
		"1": true, "true": true, "yes": true, "ON": true,
		"": false, "0": false, "False": false, "no": false, "off": false,
	} {
		t.Setenv("GRIDAUTH_ACCESSIBLE", value)
		if got := wantsAccessible(); got != want {
			t.Errorf("%q: got %v", value, got)
		}
	}
}

func TestNarrowTableKeepsIDsWhole(t *testing.T) {
	id := "AuthMethod:019542f5-b3e7-1d02-0000-000000000001"
	table := Table{
		Headings: []string{"ID", "TYPE", "NICKNAME"},
		Whole:    []int{0},
		Rows:     [][]string{{id, "PASSKEY", strings.Repeat("鍵", 60)}},
	}
	got := table.align(stream{}, stream{}.width())
	for line := range strings.Lines(got) {
		if ansi.StringWidth(line) > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
	if !strings.Contains(got, "\n  "+id+"\n") || !strings.Contains(got, "鍵…") {
		t.Errorf("got:\n%s", got)
	}
}

// FuzzHostileText sends text down every path to the terminal.
func FuzzHostileText(f *testing.F) {
	f.Add("a\x1b[2J\r\u009b31m\u202e\u2066\x7f\x07\x9b\u2028b")
	f.Fuzz(func(t *testing.T, text string) {
		u, out := piped()
		u.Linef("%s", text)
		u.Warn(text)
		u.Quote(text)
		u.Trace(text)
		u.Facts([]Fact{{Value: text}})
		u.Table(Table{Rows: [][]string{{text}}})
		u.CSV(Table{Rows: [][]string{{text}}})
		for _, jq := range []string{"", ".", "[.]"} {
			_ = u.Configure(false, jq, true)
			u.Fail(Failure{Code: text, Message: text, Hint: text})
			_ = Print(t.Context(), u, text, nil)
		}
		got := out.String()
		if !utf8.ValidString(got) || strings.ContainsAny(got, "\x1b\r\a\b\x7f\u009b\u202e\u2066\u2028") {
			t.Errorf("%q came through: %q", text, got)
		}

		u, out = piped()
		var back string
		if err := Print(t.Context(), u, text, nil); err != nil {
			t.Fatal(err)
		}
		err := json.Unmarshal([]byte(out.String()), &back)
		if err != nil || utf8.ValidString(text) && back != text {
			t.Errorf("as JSON, %q became %q", text, back)
		}
	})
}
