package model

import (
	"errors"
	"math"
	"time"
	"unicode/utf8"
)

// TextRule is the message for a text that fails [IsShortText].
const TextRule = "is over 2,000 characters"

// IsShortText reports whether a text from a request or a seed is short enough to keep.
func IsShortText(s string) bool {
	return utf8.RuneCountInString(s) <= 2000
}

// Advance moves the clock, unless that takes it over 100 years from the real time.
func (p *Platform) Advance(d time.Duration) error {
	const maxHours = 100 * 365.25 * 24
	if math.Abs(p.ClockOffset.Hours()+d.Hours()) > maxHours {
		return errors.New("the clock cannot be over 100 years from the real time")
	}
	p.ClockOffset += d
	return nil
}
