package rewrite

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
)

// unique returns the members as a parser keeps them: a repeated key has its first place and its last value.
func unique(members []member) []member {
	kept := make([]member, 0, len(members))
	places := make(map[string]int, len(members))
	for _, m := range members {
		if i, repeated := places[m.key.text]; repeated {
			kept[i].value = m.value
			continue
		}
		places[m.key.text] = len(kept)
		kept = append(kept, m)
	}
	return kept
}

// sorted orders by code point, as Python and Go do.
func sorted(members []member) []member {
	members = unique(members)
	slices.SortFunc(members, func(a, b member) int { return strings.Compare(a.key.text, b.key.text) })
	return members
}

// sortedByUTF16 orders as JavaScript's sort does, which puts an emoji before U+E000.
func sortedByUTF16(members []member) []member {
	members = unique(members)
	units := make(map[*value][]uint16, len(members))
	for _, m := range members {
		units[m.key] = utf16.Encode([]rune(m.key.text))
	}
	slices.SortFunc(members, func(a, b member) int { return slices.Compare(units[a.key], units[b.key]) })
	return members
}

// indexesFirst orders as a JavaScript object does: keys that could index an array come first, by number.
func indexesFirst(members []member) []member {
	var indexes, names []member
	for _, m := range unique(members) {
		if isArrayIndex(m.key.text) {
			indexes = append(indexes, m)
		} else {
			names = append(names, m)
		}
	}
	slices.SortFunc(indexes, func(a, b member) int {
		return cmp.Or(cmp.Compare(len(a.key.text), len(b.key.text)), strings.Compare(a.key.text, b.key.text))
	})
	return append(indexes, names...)
}

func isArrayIndex(key string) bool {
	n, err := strconv.ParseUint(key, 10, 32)
	return err == nil && n < math.MaxUint32 && strconv.FormatUint(n, 10) == key
}
