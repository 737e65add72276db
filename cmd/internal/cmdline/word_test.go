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

func TestOnlyTheCommandHasFlags(t *testing.T) {
	scope := Scope{Environment: []string{"--sandbox=false"}, Account: []string{"--customer", "--base-url=x"}}
	got := scope.Suggest("lockdown --report "+Quote("a --yes.json"), "--yes", "b --yes")
	const want = `gridauth --sandbox=false --customer REPLACE_ME lockdown --report "a --yes.json" REPLACE_ME "b --yes"`
	if got != want {
		t.Errorf("got %s", got)
	}
}
