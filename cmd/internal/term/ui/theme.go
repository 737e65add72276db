package ui

import (
	"github.com/charmbracelet/huh"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// theme styles prompts with nothing that depends on the background. What is
// selected is marked by a character too, so that it shows without colour.
func (u *UI) theme() *huh.Theme {
	// Setting both keeps Lip Gloss from asking the terminal.
	lipgloss.SetHasDarkBackground(true)
	lipgloss.SetColorProfile(termenv.Ascii)
	if u.err.colour && !u.plain {
		lipgloss.SetColorProfile(termenv.ANSI)
	}
	plain := lipgloss.NewStyle()
	accent, dim, bad := plain.Foreground(lipgloss.Color("5")), plain.Faint(true), plain.Foreground(lipgloss.Color("1"))

	t := huh.ThemeBase()
	f := &t.Focused
	f.Base = f.Base.BorderForeground(lipgloss.Color("5"))
	f.Title = plain.Bold(true)
	f.ErrorIndicator, f.ErrorMessage = bad.SetString(" *"), bad.SetString(" *")
	f.SelectSelector, f.MultiSelectSelector = accent.SetString("> "), accent.SetString("> ")
	f.SelectedOption, f.SelectedPrefix = accent.Bold(true), accent.SetString("[x] ")
	f.TextInput.Prompt, f.TextInput.Placeholder = accent, dim
	f.FocusedButton = accent.Bold(true).MarginRight(1).Transform(func(s string) string { return "[" + s + "]" })
	f.BlurredButton = plain.Padding(0, 1).MarginRight(1)
	t.Blurred = *f
	t.Help.ShortKey, t.Help.ShortDesc, t.Help.ShortSeparator, t.Help.Ellipsis = plain, dim, dim, dim
	return t
}
