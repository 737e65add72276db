// Package timespan reads where a span of time starts: an age such as 90m or 3d, or a moment.
// Seeds and --since share it.
//
// It is for gridauth's own use, and may change in any release.
package timespan

import (
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/xhit/go-str2duration/v2"
)

// form leaves out a sign, and the units M and ms, which may have been meant as months.
var form = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(\d+(\.\d+)?[smhdwSHDW])+$`)
})

// Parse reads an age of one or more parts, such as 1h30m or "1d 2h". A day is 24 hours.
func Parse(text string) (time.Duration, bool) {
	parts := strings.Fields(text)
	for _, part := range parts {
		if !form().MatchString(part) {
			return 0, false
		}
	}
	age, err := str2duration.ParseDuration(strings.ToLower(strings.Join(parts, "")))
	return age, err == nil
}
