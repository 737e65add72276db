package view

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"gridauth/pkg/grid"
)

// Amount formats a number of a currency's smallest units for people, such as
// 12.50 USDB. It is exact: only zeros past the second decimal are left out.
func Amount(units int64, c grid.Currency) string {
	const maxDecimals = 36
	if c.Decimals == nil || *c.Decimals < 0 || *c.Decimals > maxDecimals {
		currency := cmp.Or(c.Code, "an unnamed currency")
		return strings.TrimSpace(fmt.Sprintf("%d of the smallest unit of %s", units, currency))
	}
	decimals := *c.Decimals

	digits, negative := strings.CutPrefix(strconv.FormatInt(units, 10), "-")
	for len(digits) <= decimals {
		digits = "0" + digits
	}
	point := len(digits) - decimals
	number := digits[:point]
	fraction := digits[point:]
	for len(fraction) > 2 && strings.HasSuffix(fraction, "0") {
		fraction = strings.TrimSuffix(fraction, "0")
	}

	if negative {
		number = "-" + number
	}
	if fraction != "" {
		number += "." + fraction
	}
	return strings.TrimSpace(number + " " + c.Code)
}
