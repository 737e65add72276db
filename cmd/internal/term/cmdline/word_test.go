package cmdline

import "testing"

func TestQuote(t *testing.T) {
	for text, want := range map[string]string{
		"AuthMethod:1":        "AuthMethod:1",
		"kim+1@example.com":   "kim+1@example.com",
		"o'brien@example.com": `"o'brien@example.com"`,
		"Zoë’s phone (old)":   `"Zoë’s phone (old)"`,
		"@kim":                `"@kim"`,
		"=ls":                 `"=ls"`,
		"a,b":                 `"a,b"`,
		"":                    Placeholder,
		"-y":                  Placeholder,
		"--base-url=http://x": Placeholder,
		`x\' ; touch RAN #`:   Placeholder,
		`a"b`:                 Placeholder,
		"a”b":                 Placeholder, // It ends a string in PowerShell.
		"%PATH%":              Placeholder, // Quotes do not stop cmd from expanding it.
		"a\nb":                Placeholder,
		"a\u202eb":            Placeholder,
		"a\xffb":              Placeholder,
	} {
		if got := Quote(text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
