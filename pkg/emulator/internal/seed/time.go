package seed

import (
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/timespan"
)

// parseTime reads an age, or a date or a time in any of YAML's forms. One with no zone is in UTC.
func parseTime(text string, now time.Time) (time.Time, bool) {
	if age, ok := timespan.Parse(strings.TrimSuffix(text, " ago")); ok {
		return now.Add(-age), isWritable(now.Add(-age))
	}
	var parsed time.Time
	node := yaml.Node{Kind: yaml.ScalarNode, Tag: "!!timestamp", Value: text}
	if err := node.Decode(&parsed); err == nil {
		return parsed, isWritable(parsed)
	}
	// Tools write these too, but the parser lacks them.
	layouts := []string{
		"2006-01-02T15:04:05",
		"2006-01-02T15:04:05Z0700",
		"2006-01-02 15:04:05Z07:00",
		"2006-01-02 15:04:05 Z07:00",
		"2006-01-02 15:04:05 Z0700",
	}
	for _, layout := range layouts {
		if parsed, err := time.Parse(layout, text); err == nil {
			return parsed, isWritable(parsed)
		}
	}
	return time.Time{}, false
}

// isWritable reports whether a time is one that Grid could show.
func isWritable(t time.Time) bool {
	year := t.UTC().Year()
	return year >= 1970 && year <= 9999
}
