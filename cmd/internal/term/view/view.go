// Package view says how Grid's objects are shown: as a label, as a row of a
// table, and as JSON.
package view

import (
	"fmt"
	"slices"
	"time"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// Tag returns a short id, which is enough to tell two objects of the same name apart.
// It is the end of the id, because Grid's ids start with a time and so start alike.
func Tag(id string) string {
	const length = 6
	start := max(0, len(id)-length)
	return "…" + id[start:]
}

// Mark returns a suffix that tells objects of the same name apart, such as " (added 2026-01-31, …00a1b2)".
func Mark(verb string, began time.Time, id string) string {
	if began.IsZero() {
		return " (" + Tag(id) + ")"
	}
	return " (" + verb + " " + began.Local().Format(time.DateOnly) + ", " + Tag(id) + ")"
}

// Count formats a number of things, such as "2 sessions".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// YesNo formats a boolean for a table.
func YesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// When formats a time for a table: short and local on a terminal, and exact when piped.
func When(u *ui.UI, t time.Time) string {
	switch {
	case t.IsZero():
		return ""
	case u.OutIsTerminal():
		return t.Local().Format("2006-01-02 15:04")
	default:
		return t.UTC().Format(time.RFC3339)
	}
}

// Environment says which Grid is in use. Production, which has real money, stands out.
func Environment(s *config.Settings) ui.Fact {
	f := ui.Fact{Label: "Environment", Value: s.Environment(), Alarm: !s.Sandbox}
	switch {
	case s.Local:
		f.Value = "local emulator"
	case f.Alarm:
		f.Value = "PRODUCTION"
	}
	if !s.Local && s.BaseURL != grid.DefaultBaseURL {
		f.Value += " at " + s.BaseURL
	}
	return f
}

// List returns several values under one label.
func List(label string, values []string) []ui.Fact {
	facts := make([]ui.Fact, len(values))
	for i, value := range values {
		facts[i].Value = value
	}
	if len(facts) > 0 {
		facts[0].Label = label
	}
	return facts
}

// Remaining lists what will remain after a revocation. A long list is cut
// short, so that it does not push what is being revoked off the screen.
func Remaining(values []string) []ui.Fact {
	const maxLines = 5
	if len(values) > maxLines {
		shown := slices.Clone(values[:maxLines-1])
		shown = append(shown, fmt.Sprintf("and %d more", len(values)-len(shown)))
		values = shown
	}
	return List("Will remain", values)
}

// dropEmptyLastColumns removes empty columns from the end of t, but keeps at least minColumns.
func dropEmptyLastColumns(t ui.Table, minColumns int) ui.Table {
	isEmpty := func(column int) bool {
		for _, row := range t.Rows {
			if row[column] != "" {
				return false
			}
		}
		return true
	}
	columns := len(t.Headings)
	for columns > minColumns && isEmpty(columns-1) {
		columns--
	}
	t.Headings = t.Headings[:columns]
	for i, row := range t.Rows {
		t.Rows[i] = row[:columns]
	}
	return t
}
