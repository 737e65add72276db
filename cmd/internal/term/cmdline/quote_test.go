package cmdline

import "testing"

func TestQuotePowerShell(t *testing.T) {
	for word, want := range map[string]string{
		"--account":       "--account",
		"AuthMethod:1":    "AuthMethod:1",
		"kim@example.com": "kim@example.com",
		"":                "''",
		"Kim's $phone":    "'Kim''s $phone'",
		"Kim’s":           "'Kim’’s'",
		"@kim":            "'@kim'",
		"a,b":             "'a,b'",
		"-a.b":            "'-a.b'",
		`C:\a b`:          `'C:\a b'`,
	} {
		if got := quotePowerShell(word); got != want {
			t.Errorf("%s: got %s, want %s", word, got, want)
		}
	}
}
