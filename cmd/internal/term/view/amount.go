package view

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"gridauth/pkg/grid"
)

// Amount is a number of a currency's smallest units as people read it, such as
// 12.50 USDB. It is exact: only zeros past the second decimal are left out.
func Amount(units int64, c grid.Currency) string {
	const mostDecimals = 36
	digits, negative := strings.CutPrefix(strconv.FormatInt(units, 10), "-")
	if c.Decimals == nil || *c.Decimals < 0 || *c.Decimals > mostDecimals {
		return strings.TrimSpace(fmt.Sprint(units, " of the smallest unit of ", cmp.Or(c.Code, "an unnamed currency")))
	}
	digits = strings.Repeat("0", max(0, *c.Decimals+1-len(digits))) + digits
	whole, fraction := digits[:len(digits)-*c.Decimals], digits[len(digits)-*c.Decimals:]
	if negative {
		whole = "-" + whole
	}
	if fraction = fraction[:max(min(len(fraction), 2), len(strings.TrimRight(fraction, "0")))]; fraction != "" {
		whole += "." + fraction
	}
	return strings.TrimSpace(whole + " " + c.Code)
}
