package ui

import (
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// A Fact is a labelled value. A fact with no label continues the one above it.
type Fact struct {
	Label string
	Value string
	// Alarm makes the value stand out, with or without colour.
	Alarm bool
}

// Facts prints labelled values as a result.
func (u *UI) Facts(facts []Fact) {
	u.print(u.formatFacts(u.out, facts))
}

// Brief prints labelled values on standard error, ahead of a question.
func (u *UI) Brief(facts []Fact) {
	text := u.formatFacts(u.err, facts)
	if u.err.terminal != nil {
		text = "\n" + text
	}
	u.tell(text)
}

// Pin shows the values of facts on a line above each question, until it is called again.
func (u *UI) Pin(facts []Fact) {
	u.pinned = facts
}

// TellPinned prints the line of [UI.Pin], if there is one, ahead of a wait.
func (u *UI) TellPinned() {
	if u.pinned != nil {
		u.tell(u.pinnedLine() + "\n")
	}
}

func (u *UI) pinnedLine() string {
	var values []string
	for _, f := range u.pinned {
		value := u.formatValue(u.err, f)
		if !f.Alarm {
			value = u.err.paint(faint, value)
		}
		values = append(values, value)
	}
	line := strings.Join(values, u.err.paint(faint, " · "))
	return ansi.Truncate(line, u.err.width(), "…")
}

// formatFacts lays facts out in two columns. On a terminal, a long value wraps within its column.
func (u *UI) formatFacts(s stream, facts []Fact) string {
	width := labelWidth(facts)
	indent := strings.Repeat(" ", width) + gap
	var b strings.Builder
	for _, f := range facts {
		value := u.formatValue(s, f)
		if s.terminal != nil {
			value = wrapIndented(value, s.width(), indent)
		}
		padding := indent[len(f.Label):]
		b.WriteString(s.paint(bold, f.Label) + padding + value + "\n")
	}
	return b.String()
}

func (u *UI) formatValue(s stream, f Fact) string {
	value := u.safeLine(f.Value)
	switch {
	case f.Alarm && s.colour:
		return s.paint(alarm, " "+value+" ")
	case f.Alarm:
		return "*** " + value + " ***"
	default:
		return value
	}
}

// labelWidth returns the length of the longest label.
func labelWidth(facts []Fact) int {
	width := 0
	for _, f := range facts {
		width = max(width, len(f.Label))
	}
	return width
}
