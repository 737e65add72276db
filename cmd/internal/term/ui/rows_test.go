package ui

import (
	"slices"
	"testing"
)

func TestFilterPutsTheBestRowFirst(t *testing.T) {
	labels := []string{
		"Dana Fox dana@example.com (a1b2c3)",
		"Anatole anatole@example.com (d4e5f6)",
		"Ana Lee ana@example.com (0a0b0c)",
		"Zoë Müller +14155550123",
		"李明 li@example.com",
	}
	for filter, want := range map[string][]int{
		"":                {0, 1, 2, 3, 4},
		"ana":             {2, 1, 0},
		"ANA@example.com": {2, 0},
		"lee ana":         {2},
		"zoe":             {3},
		"zoe\u0308":       {3},
		"555":             {3},
		"d4e5":            {1},
		"李":               {4},
		"🙂":               nil,
		"ana nobody":      nil,
	} {
		l := newRowList(labels, false, selection{rows: []int{4}})
		l.setFilter(filter)
		row, ok := l.current()
		if !slices.Equal(l.shown, want) || ok != (want != nil) || ok && row != want[0] {
			t.Errorf("%q shows %v with the cursor on %d, want %v", filter, l.shown, row, want)
		}
	}
}
