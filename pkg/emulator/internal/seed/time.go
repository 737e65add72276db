package seed

import (
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"gridauth/pkg/timespan"
)

// parseTime reads an age, or a date or a time in a form of YAML or of --since. One with no zone is in UTC.
func parseTime(text string, now time.Time) (time.Time, bool) {
	if age, ok := timespan.Parse(strings.TrimSuffix(text, " ago")); ok {
		return now.Add(-age), isWritable(now.Add(-age))
	}
	var parsed time.Time
	node := yaml.Node{Kind: yaml.ScalarNode, Tag: "!!timestamp", Value: text}
	if err := node.Decode(&parsed); err == nil {
		return parsed, isWritable(parsed)
	}
	parsed, ok := timespan.ParseMoment(text, time.UTC)
	return parsed, ok && isWritable(parsed)
}

// isWritable reports whether a time is one that Grid could show.
func isWritable(t time.Time) bool {
	year := t.UTC().Year()
	return year >= 1970 && year <= 9999
}
