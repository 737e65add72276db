package input

import (
	"testing"
	"time"
)

func TestSince(t *testing.T) {
	now := time.Date(2026, time.December, 21, 12, 0, 0, 500, time.UTC)
	berlin := time.FixedZone("CET", 60*60)
	start := func(s string) (string, error) {
		since, err := ParseSince(s, berlin)
		if err != nil {
			return "", err
		}
		return since.Start(now).UTC().Format(time.RFC3339Nano), nil
	}
	const refused = "!not an age, a date or a time"
	table(t, start, map[string]string{
		"90m":                       "2026-12-21T10:30:00Z",
		" 2H ":                      "2026-12-21T10:00:00Z",
		"1.5h":                      "2026-12-21T10:30:00Z",
		"1d 2h30m":                  "2026-12-20T09:30:00Z",
		"3d":                        "2026-12-18T12:00:00Z",
		"1w":                        "2026-12-14T12:00:00Z",
		"2026-12-21":                "2026-12-20T23:00:00Z",
		"2026-12-21 09:15":          "2026-12-21T08:15:00Z",
		"2026-12-21t09:15:30z":      "2026-12-21T09:15:30Z",
		"2026-12-21T09:15:30-05:00": "2026-12-21T14:15:30Z",

		"2026-12-21T09+01:00":                 "2026-12-21T08:00:00Z",
		"2026-12-21T09:15+01:00":              "2026-12-21T08:15:00Z",
		"2026-12-21T09:15:30,500000000+00:00": "2026-12-21T09:15:30.5Z",
		"2026-12-21T09:15:30+0530":            "2026-12-21T03:45:30Z",
		"2026-12-21 09:15:30 -0500":           "2026-12-21T14:15:30Z",
		"2026-12-21 09:15:30.25+00":           "2026-12-21T09:15:30.25Z",
		"2026-12-21 09:15:30 UTC":             "2026-12-21T09:15:30Z",
		"2026-12-21 09:15:30 +0000 UTC":       "2026-12-21T09:15:30Z",
		"20261221T091530Z":                    "2026-12-21T09:15:30Z",
		"20261221":                            "2026-12-20T23:00:00Z",

		"2026-12-21 09:15 CST": refused,
		"2026-12-21-05":        refused,
		"":                     refused,
		"2":                    refused,
		"0h":                   refused,
		"-2h":                  refused,
		"2M":                   refused,
		"2ms":                  refused,
		"2months":              refused,
		"99999999d":            refused,
		"yesterday":            refused,
		"01/02/2026":           refused,
		"2026-02-30":           refused,
	})
}
