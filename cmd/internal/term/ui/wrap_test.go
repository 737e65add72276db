package ui

import (
	"runtime"
	"testing"
)

func TestLinesBreakBetweenWords(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a command goes on with a backtick there")
	}
	for _, c := range []struct{ line, want string }{
		{
			"error: short enough",
			"error: short enough",
		},
		{
			"error: the words of a message stay in one piece",
			"error: the words of a\n  message stay in one piece",
		},
		{
			"see http://localhost/a-long-address-stays-whole",
			"see\n  http://localhost/a-long-address-stays-whole",
		},
		{
			"gridauth never takes a wallet's key; use a signer",
			"gridauth never takes a\n  wallet's key; use a signer",
		},
		{
			"hint: log in first: gridauth --local login",
			"hint: log in first:\n  gridauth --local login",
		},
		{
			`  gridauth credentials rename passkey "Lee's own key" --yes`,
			"  gridauth credentials \\\n    rename passkey \\\n    \"Lee's own key\" --yes",
		},
	} {
		if got := wrapMessage(c.line, 30); got != c.want {
			t.Errorf("%q became %q", c.line, got)
		}
	}
}
