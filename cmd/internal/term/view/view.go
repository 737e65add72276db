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

// Tag is enough of an id to tell two look-alikes apart in a picker. It is the
// end, since Grid's ids start with a time.
func Tag(id string) string { return "…" + id[max(0, len(id)-6):] }

// Mark follows a name, to tell look-alikes apart: when the thing began, and its short id.
func Mark(verb string, began time.Time, id string) string {
	if began.IsZero() {
		return " (" + Tag(id) + ")"
	}
	return " (" + verb + " " + began.Local().Format(time.DateOnly) + ", " + Tag(id) + ")"
}

// Count is a number of things, such as "2 sessions".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// YesNo is a switch in a table.
func YesNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// When is a time for a table: short and local on a terminal, and exact when piped.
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

// Environment says which Grid is meant, unmistakably if it has real money.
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

// List is several values under one label.
func List(label string, values []string) []ui.Fact {
	facts := make([]ui.Fact, len(values))
	for i, value := range values {
		facts[i], label = ui.Fact{Label: label, Value: value}, ""
	}
	return facts
}

// Remaining lists what a revocation leaves. It is cut short, so that what goes stays on the screen.
func Remaining(values []string) []ui.Fact {
	const most = 5
	if len(values) > most {
		values = append(values[:most-1:most-1], fmt.Sprint("and ", len(values)-most+1, " more"))
	}
	return List("Will remain", values)
}

// trimmed drops the last columns of t for as long as they are empty, but keeps least.
func trimmed(t ui.Table, least int) ui.Table {
	n := len(t.Headings)
	for n > least && !slices.ContainsFunc(t.Rows, func(row []string) bool { return row[n-1] != "" }) {
		n--
	}
	t.Headings = t.Headings[:n]
	for i := range t.Rows {
		t.Rows[i] = t.Rows[i][:n]
	}
	return t
}
