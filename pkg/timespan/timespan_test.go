package timespan

import (
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0s":       0,
		"90m":      90 * time.Minute,
		"2H":       2 * time.Hour,
		"1.5d":     36 * time.Hour,
		"1d 2h30m": 26*time.Hour + 30*time.Minute,
		"1w":       7 * 24 * time.Hour,
	} {
		if got, ok := Parse(text); !ok || got != want {
			t.Errorf("%q: got %v, %v, want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "2", "1 2h", "-2h", "2M", "2ms", "2months", "99999999d", "15000w 15000w"} {
		if got, ok := Parse(text); ok {
			t.Errorf("%q: got %v", text, got)
		}
	}
}
