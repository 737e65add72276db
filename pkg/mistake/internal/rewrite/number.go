package rewrite

import (
	"encoding/json"
	"math"
	"strconv"
	"strings"
)

func isInteger(literal string) bool { return !strings.ContainsAny(literal, ".eE") }

// isSmallInteger reports a number that every program writes as it came.
func isSmallInteger(literal string) bool {
	const exactDigits = 15 // of a float64
	return len(literal) <= exactDigits && isInteger(literal) && literal != "-0"
}

func toFloat(literal string) float64 {
	f, _ := strconv.ParseFloat(literal, 64) // out of range it is infinite, as in JavaScript and Python
	return f
}

// goFloat spells a number that Go has read as a float64.
func goFloat(literal string) string {
	spelled, err := json.Marshal(toFloat(literal))
	if err != nil {
		return "null" // what JavaScript writes; Go would not have parsed it
	}
	return string(spelled)
}

// goTypedNumber spells a number that Go has read into a field of its own type.
func goTypedNumber(literal string) string {
	if isInteger(literal) && literal != "-0" {
		return literal
	}
	return goFloat(literal)
}

// javaScriptNumber differs from Go's, which follows it, only for minus zero.
func javaScriptNumber(literal string) string {
	if toFloat(literal) == 0 {
		return "0"
	}
	return goFloat(literal)
}

// pythonNumber keeps an integer of any size, and spells the rest as repr does.
func pythonNumber(literal string) string {
	if literal == "-0" {
		return "0"
	}
	if isInteger(literal) {
		return literal
	}
	f := toFloat(literal)
	size := math.Abs(f)
	switch {
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-4 || size >= 1e16):
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', -1, 64) + ".0"
	default:
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
}
