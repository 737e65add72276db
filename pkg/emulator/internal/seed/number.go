package seed

import (
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// parseWhole reads a whole number in any of YAML's spellings, such as 50_000_000,
// 50000000.0, 5e7 or 0x2FAF080. It is exact, which a float would not be.
func parseWhole(text string) (int64, bool) {
	text = strings.ReplaceAll(text, "_", "")
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n, true
	}
	if n, err := strconv.ParseInt(text, 0, 64); err == nil {
		return n, true
	}
	if !decimal().MatchString(text) || groupedWithDot().MatchString(text) {
		return 0, false
	}
	exact, ok := new(big.Rat).SetString(text)
	if !ok || !exact.IsInt() || !exact.Num().IsInt64() {
		return 0, false
	}
	return exact.Num().Int64(), true
}

var decimal = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[-+]?[\d.]{1,60}([eE][-+]?\d{1,3})?$`)
})

// groupedWithDot matches a number such as 50.000, which is fifty to some people and fifty thousand to others.
var groupedWithDot = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}$`)
})
