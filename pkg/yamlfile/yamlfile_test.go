package yamlfile

import (
	"strings"
	"testing"
)

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	const top = "a:\n  - b: 1\n"
	for text, want := range map[string]string{
		"a:\n\t- b: hush\n":                "2 indented with a tab",
		top + "\tc: hush\n":                "3 indented with a tab",
		top + "  \tc: hush\n":              "3 indented with a tab",
		top + "  \u00a0 c: hush\n":         "3 no-break space",
		top + "    c:\u00a0hush\nd: 1\n":   "3 no-break space",
		"a:\n  - b:\u00a0hush\n    c: 1\n": "2 no-break space",
		"a:\u00a0hush\nb: 1\n":             "1 no-break space",
		"a: 'b:\u00a0hush'\nc: @hush\n":    "2 begins with @",
		top + "    c: @hush\n":             "3 begins with @",
		top + "    c: *hush\n":             "3 has no &name",
		top + "    c: **hush\n":            "3 begins with *",
		top + "    c: >hush\n":             "3 begins with | or >",
		top + "    c: hush: x\n":           "3 a colon is out of place",
		top + "   c: hush\n":               "3 not indented like",
		top + "    c: 'hush' x\n":          "3 after a closing quote",
		top + "    c: - hush\n":            "3 begin its own line",
		top + "    c=hush\nd: 1\n":         "3 needs a colon",
		top + "    c: [hush\nd: 1\n":       "3 closing ]",
		top + "    c: 'hush\nd: 1\n":       "3 never closed",
		top + `    c: "C:\Users"`:          "3 backslash",
		top + "    c: hu\x1bsh\n":          "3 control character",
		top + "    c: hush\xe9\n":          "3 not UTF-8",
		top + "<<<<<<< HEAD\nd: 1\n":       "3 merge conflict",
		"```yaml\n" + top:                  "1 code fence",
		top + "---\n---\n\tc: hush\n":      "5 indented with a tab",

		"{\n\t\"a\": [\n\t\t{}\n\t\t{}\n\t]\n}\n":  "3 a comma or a closing ]",
		"{\n\t\"a\": \"C:\\Users\"\n}\n":           "2 backslash",
		"{\n  // hush\n  // hush\n  \"a\": 1\n}\n": "2 a comment begins with #",
		"{\n\t// hush\n\t\"a\": 1\n}\n":            "2 a comment begins with #",
	} {
		line, cause, _ := strings.Cut(want, " ")
		_, err := Parse(text)
		if err == nil || !strings.HasPrefix(err.Error(), "line "+line+": ") ||
			!strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q: got %v, want line %s", text, err, want)
		}
	}
}

func TestParseReturnsEveryDocumentThatHasContent(t *testing.T) {
	for text, want := range map[string]int{
		"# only a comment\n":                       0,
		"---\na: 1\n---\n":                         1,
		"%YAML 1.2\n---\na: 1\n...\n":              1,
		"\t{\"a\": \"\\/\\ud83d\\ude00\"}\n":       1,
		"a: 1\n---\n# a comment\n---\nb: 2\n":      2,
		"a: 1\n---\n\ufeff# joined by cat\nb: 2\n": 2,
		"a: 1\n\t\nb: 2\r\n\t \r\n\t# c\nd: 3\n\t": 1,
	} {
		if documents, err := Parse(text); err != nil || len(documents) != want {
			t.Errorf("%q: got %d documents and %v, want %d", text, len(documents), err, want)
		}
	}
}

func TestAnErrorAtTheEndOfALongFileCostsLittleMoreThanReadingIt(t *testing.T) {
	good := "a:\n" + strings.Repeat("- {b: 1}\n", 5000)
	cost := func(text string) float64 {
		return testing.AllocsPerRun(1, func() { _, _ = Parse(text) })
	}
	if times := cost(good+"- {b: ]\n") / cost(good); times > 5 {
		t.Errorf("it costs %.0f times as much", times)
	}
}
