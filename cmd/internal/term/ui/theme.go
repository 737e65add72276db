package ui

import (
	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// theme returns the style of prompts, which works on a light or a dark background.
// What is selected is also marked by a character, so that it shows without colour.
func (u *UI) theme() *huh.Theme {
	// Lip Gloss would ask the terminal for the background and the colour profile if they were not set.
	lipgloss.SetHasDarkBackground(true)
	if u.err.colour && !u.plain {
		lipgloss.SetColorProfile(termenv.ANSI)
	} else {
		lipgloss.SetColorProfile(termenv.Ascii)
	}

	const (
		ansiRed     = lipgloss.Color("1")
		ansiMagenta = lipgloss.Color("5")
	)
	normal := lipgloss.NewStyle()
	highlight := normal.Foreground(ansiMagenta)
	problem := normal.Foreground(ansiRed)
	dim := normal.Faint(true)
	inBrackets := func(s string) string { return "[" + s + "]" }

	theme := huh.ThemeBase()
	field := &theme.Focused
	field.Base = field.Base.BorderForeground(ansiMagenta)
	field.Title = normal.Bold(true)
	field.ErrorIndicator = problem.SetString(" *")
	field.ErrorMessage = problem.SetString(" *")
	field.TextInput.Prompt = highlight
	field.TextInput.Placeholder = dim
	field.FocusedButton = highlight.Bold(true).MarginRight(1).Transform(inBrackets)
	field.BlurredButton = normal.Padding(0, 1).MarginRight(1)
	theme.Blurred = *field

	theme.Help.ShortKey = normal
	theme.Help.ShortDesc = dim
	theme.Help.ShortSeparator = dim
	theme.Help.Ellipsis = dim
	return theme
}
