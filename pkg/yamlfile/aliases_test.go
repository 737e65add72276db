package yamlfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestWhatAliasesRepeatIsLimited(t *testing.T) {
	var doubling strings.Builder
	doubling.WriteString("a0: &a0 [x]\n")
	for i := range 100 {
		fmt.Fprintf(&doubling, "a%d: &a%d [*a%d, *a%d]\n", i+1, i+1, i, i)
	}
	many := func(item string, n int) string { return "[" + strings.Repeat(item+",", n) + "]" }
	const tooMuch = "repeat too much"
	for name, test := range map[string]struct{ text, says string }{
		"doubling":         {doubling.String(), tooMuch},
		"a list":           {"a: &a " + many("x", 1000) + "\nb: " + many("*a", 1000), "line 2: aliases and merges"},
		"a long text":      {"a: &a " + strings.Repeat("x", 100_000) + "\nb: " + many("*a", 1000), tooMuch},
		"across documents": {"&a " + many("x", 1000) + strings.Repeat("\n--- [*a]", 1000), tooMuch},
		"a loop":           {"a: &a\n  <<: *a", "line 2: an alias is inside"},
		"an empty anchor":  {"--- &a\n--- [*a]", ""},
		"a template":       {"a: &a " + many("x", 40) + "\nb: " + many("{<<: *a, id: 1}", 20_000), ""},
	} {
		_, err := Parse(test.text)
		if (err == nil) != (test.says == "") || !strings.Contains(fmt.Sprint(err), test.says) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
