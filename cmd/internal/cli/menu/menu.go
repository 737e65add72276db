// Package menu is what gridauth shows on a terminal when it is given no command.
// It runs the same commands as a shell would.
package menu

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// A Result is how a command ended.
type Result struct {
	Exit int
	// Cancelled reports that the user went back or said no, and Escaped that it was the first.
	Cancelled, Escaped bool
	Answers            ask.Answers
}

// A Menu shows an account and runs commands on it.
type Menu struct {
	UI  *ui.UI
	Env *env.Env
	// Logins fits the credentials that can log in.
	Logins resolve.Filter
	// Execute runs a command line.
	Execute func(ctx context.Context, args []string) Result

	settings *config.Settings
	// account is nil until one is chosen.
	account *account.Account
	// lead is the command line of the last action, and outcome is how it ended.
	lead, outcome string
}

// Run shows the menu until the user quits.
func (m *Menu) Run(ctx context.Context) error {
	err := m.open(ctx)
	if err == nil {
		err = m.browse(ctx)
	}
	if errors.Is(err, ui.ErrBack) || errors.Is(err, ui.ErrQuit) { // from the top, back is out
		return nil
	}
	return err
}

// open finds the account of the connection. Without one, there are still profiles and the doctor.
func (m *Menu) open(ctx context.Context) error {
	m.account = nil
	m.UI.Pin(nil)
	if err := m.setUp(ctx); err != nil {
		return err
	}
	return m.report(ctx, m.adopt(ctx, m.Env.Account))
}

// adopt makes the account that find returns the menu's. After an error it keeps the one that it has.
func (m *Menu) adopt(ctx context.Context, find func(context.Context) (*account.Account, error)) error {
	return m.UI.Retrace(func() error {
		a, err := find(ctx)
		if err == nil {
			m.account = a
		}
		return err
	})
}

// report shows an error of the menu's own. It returns only an interrupt.
func (m *Menu) report(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil || errors.Is(err, context.Canceled):
		return context.Canceled
	case err != nil && !failure.Cancelled(err):
		_, shown := failure.Explain(ctx, err, "gridauth", m.scope())
		m.UI.Fail(shown)
	}
	return nil
}

// setUp offers the emulator or a new profile for as long as there are no API credentials.
func (m *Menu) setUp(ctx context.Context) error {
	for cursor := 0; ; {
		machine, err := m.Env.Machine(ctx)
		if err != nil {
			return err
		}
		if m.settings = machine.Settings; m.settings.API.Source != "" {
			return nil
		}
		file, err := config.ReadFile(ctx, m.settings.Dirs)
		entries := []entry{
			{label: "Try the built-in emulator: no Grid account needed", command: "--" + config.KeyLocal},
			{label: "Add a profile with my Grid API credentials", command: entryAddProfile, reach: onProfiles},
			{label: "Use a saved profile", command: entryUseProfile, reach: onProfiles, obstacle: unless(err == nil && len(file.Profiles) > 0, "there is none")},
			{label: "Quit", command: entryQuit},
		}
		if cursor, err = m.choose(ctx, ui.Page{Title: "Welcome to gridauth. Nothing is set up yet.", Cursor: cursor, Top: true}, entries); err != nil {
			return err
		}
		if e := entries[cursor]; e.reach == onProfiles {
			var result Result
			if result, err = m.run(ctx, e); err == nil && result.Exit == failure.ExitOK {
				m.Env, err = m.inProfile(result.Answers[0])
			}
		} else {
			m.Env, err = m.Env.With(e.command)
		}
		if err != nil {
			return err
		}
	}
}

// choose shows a page of entries, after what is left to say of the last action.
func (m *Menu) choose(ctx context.Context, p ui.Page, entries []entry) (int, error) {
	if m.outcome != "" {
		p.Facts = append(slices.Clip(p.Facts), ui.Fact{Label: "Last action", Value: m.outcome})
	}
	p.Lead, m.lead = m.lead, ""
	for _, e := range entries {
		p.Entries = append(p.Entries, ui.Entry{Label: e.label, About: e.about(), Obstacle: e.obstacle})
	}
	i, err := m.UI.Choose(ctx, p)
	if err == nil && entries[i].command == entryQuit {
		err = ui.ErrQuit
	}
	return i, err
}

// A position is where the cursor is: on the first page and, if that entry's page is open, on that.
type position struct {
	outer, inner int
	open         bool
}

func (m *Menu) browse(ctx context.Context) error {
	var (
		at position
		// moveOn puts the cursor on what is likely to follow done.
		moveOn, done = true, ""
	)
	for {
		seen, err := glance(ctx, m.settings, m.account)
		if err = m.report(ctx, err); err != nil {
			return err
		}
		m.UI.Pin(seen.pinned)
		entries := seen.entries()
		if moveOn {
			at = position{outer: place(entries, seen.next(done))}
		}
		e, err := m.pick(ctx, seen, entries, &at)
		if err != nil {
			return err
		}
		result, err := m.follow(ctx, e, seen)
		if err != nil {
			return err
		}
		// After a failure or a change of mind, or on a page of related things, the cursor stays.
		done = e.command
		ok := result.Exit == failure.ExitOK
		if moveOn = ok && (!at.open || done == entryUseProfile); ok && done == entryAddProfile {
			at.inner = place(entries[at.outer].page, entryUseProfile)
		}
	}
}

// pick goes in and out of pages until something is chosen that is not one.
func (m *Menu) pick(ctx context.Context, seen overview, entries []entry, at *position) (_ entry, err error) {
	for {
		if e := entries[at.outer]; at.open {
			page := ui.Page{Facts: seen.facts, Title: strings.TrimSuffix(e.label, "…"), Cursor: at.inner}
			if at.inner, err = m.choose(ctx, page, e.page); !errors.Is(err, ui.ErrBack) {
				return e.page[at.inner], err
			}
		}
		*at = position{outer: at.outer}
		if at.outer, err = m.choose(ctx, ui.Page{Facts: seen.facts, Cursor: at.outer, Top: true}, entries); err != nil || entries[at.outer].page == nil {
			return entries[at.outer], err
		}
		at.open = true
	}
}
