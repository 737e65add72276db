package input

import (
	"strings"
	"time"

	"gridauth/pkg/timespan"
)

// A Since is where a span of time starts. It is either an age or a fixed moment.
type Since struct {
	age    time.Duration
	moment time.Time
	// text is how the moment was written.
	text string
}

// IsAge reports whether the start depends on what time it is now.
func (s Since) IsAge() bool {
	return s.age != 0
}

// Start returns the first moment of the span. An age counts back from now, to a
// whole second, since that is how exact the times to compare it with are.
func (s Since) Start(now time.Time) time.Time {
	if !s.IsAge() {
		return s.moment
	}
	return now.Add(-s.age).Truncate(time.Second)
}

// CheckPast refuses a span that starts after now. clock says whose time now is, such as "Grid's".
func (s Since) CheckPast(now time.Time, clock string) error {
	if !s.moment.After(now) {
		return nil
	}
	return Errorf("--since %s is in the future, so nothing could be new", s.text).
		WithHint("by " + clock + " clock it is now " + now.Local().Format(time.RFC3339) +
			"; or give an age, such as 90m, 2h or 3d")
}

// ParseSince reads the value of --since: an age such as 90m, 2h or 3d, a date, or an
// ISO 8601 time. A date, or a time with no offset, is in zone.
func ParseSince(s string, zone *time.Location) (Since, error) {
	return parseWhen("--since", s, zone)
}

// ParseUntil reads the value of --until, which has the forms of --since. An age counts back from now.
func ParseUntil(s string, now time.Time) (time.Time, error) {
	when, err := parseWhen("--until", s, now.Location())
	return when.Start(now), err
}

func parseWhen(flag, s string, zone *time.Location) (Since, error) {
	// An offset may have a true minus sign. Any other dash stays, or "09:00–10:00" would seem to have an offset.
	text := strings.ReplaceAll(plain(Trim(s)), "−", "-")
	if age, ok := timespan.Parse(text); ok && age > 0 {
		return Since{age: age}, nil
	}
	if moment, ok := timespan.ParseMoment(text, zone); ok {
		return Since{moment: moment, text: text}, nil
	}
	return Since{}, Errorf("%s %.80q is not an age, a date or a time", flag, s).
		WithHint("give an age (90m, 2h, 3d), a date (2026-12-21) or a time (2026-12-21T09:00:00Z)")
}
