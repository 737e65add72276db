package view

import (
	"math"
	"testing"
	"time"

	"gridauth/pkg/grid"
)

func TestAmount(t *testing.T) {
	for want, test := range map[string]struct {
		units    int64
		decimals *int
	}{
		"12.50 X":                        {12_500_000, new(6)},
		"0.000001 X":                     {1, new(6)},
		"0.00 X":                         {0, new(6)},
		"1234.56 X":                      {123_456, new(2)},
		"500 X":                          {500, new(0)},
		"0.5 X":                          {5, new(1)},
		"-0.05 X":                        {-5, new(2)},
		"9.223372036854775807 X":         {math.MaxInt64, new(18)},
		"1250 of the smallest unit of X": {1250, nil},
	} {
		if got := Amount(test.units, grid.Currency{Code: "X", Decimals: test.decimals}); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestTimeLeft(t *testing.T) {
	now := time.Now()
	for left, want := range map[time.Duration]string{
		-time.Hour:                     "0s",
		59 * time.Second:               "59s",
		15 * time.Minute:               "15m",
		8 * time.Hour:                  "8h",
		72 * time.Hour:                 "3d",
		365*24*time.Hour - time.Second: "365d",
	} {
		if got := TimeLeft(grid.Session{ExpiresAt: now.Add(left)}, now); got != want {
			t.Errorf("%v: got %s", left, got)
		}
	}
}
