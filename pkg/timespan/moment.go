package timespan

import (
	"regexp"
	"strings"
	"sync"
	"time"
)

// offsetAndName matches an offset that is followed by its zone's name, as in "+0100 CET" or "+01:00[Europe/Paris]".
var offsetAndName = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(Z|[+-]\d\d:?\d\d)( [A-Z]{3,5}| [+-]\d+|\[[^\]]+\])$`)
})

// ParseMoment reads a date or a time that starts with the year. Any other order is ambiguous.
// A date, or a time with no offset, is in zone.
func ParseMoment(text string, zone *time.Location) (time.Time, bool) {
	for _, date := range []string{time.DateOnly, "20060102"} {
		if moment, err := time.ParseInLocation(date, text, zone); err == nil {
			return moment, true
		}
	}

	// Many tools print a space in place of the T, and another before the offset.
	text = strings.Replace(strings.ToUpper(text), " ", "T", 1)
	// The offset decides. A name alone is ambiguous, unless it is UTC's.
	text = offsetAndName().ReplaceAllString(text, "$1")
	text = strings.NewReplacer("UTC", "Z", "GMT", "Z").Replace(text)

	clocks := []string{
		"2006-01-02T15:04:05",
		"2006-01-02T15:04",
		"2006-01-02T15",
		"2006-01-02T150405",
		"20060102T150405",
		"20060102T1504",
		"20060102T15",
	}
	offsets := []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " Z07"}
	for _, clock := range clocks {
		for _, offset := range offsets {
			if moment, err := time.ParseInLocation(clock+offset, text, zone); err == nil {
				return moment, true
			}
		}
	}
	return time.Time{}, false
}
