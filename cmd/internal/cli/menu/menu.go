// Package menu is what gridauth shows on a terminal when it is given no command.
//
// It repeats three steps: read the account, show a page of entries, and carry out the one that is
// chosen. Nearly every entry is a command line, which runs exactly as it would from a shell.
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
	// Cancelled is true if the user went back or said no.
	Cancelled bool
	// Escaped is true if the user went back.
	Escaped bool
	// Partial is true if it failed after some of its work was done.
	Partial bool
	Answers ask.Answers
}

// A Menu shows an account and runs commands on it.
type Menu struct {
	UI  *ui.UI
	Env *env.Env
	// Logins selects the credentials that can log in.
	Logins resolve.Filter
	// Execute runs a command line.
	Execute func(ctx context.Context, args []string) Result

	settings *config.Settings
	// account is nil until one is chosen.
	account *account.Account
	// lastCommand is the command line of the last action. It is printed once, before the next page.
	lastCommand string
	// lastOutcome says how the last action ended.
	lastOutcome string
}

// Run shows the menu until the user quits.
func (m *Menu) Run(ctx context.Context) error {
	err := m.loop(ctx)
	// Going back from the first page leaves the menu, just as quitting does.
	if errors.Is(err, ui.ErrBack) || errors.Is(err, ui.ErrQuit) {
		return nil
	}
	return err
}

// loop reads the account, shows the entries and carries one out, again and again.
func (m *Menu) loop(ctx context.Context) error {
	if err := m.open(ctx); err != nil {
		return err
	}
	var cursor position
	moveCursor := true
	previous := "" // the command of the entry that was last chosen
	for {
		o, readErr := readOverview(ctx, m.settings, m.account)
		if err := m.showError(ctx, readErr); err != nil {
			return err
		}
		m.UI.Pin(o.pinned)
		entries := o.entries()
		if moveCursor {
			cursor = position{outer: indexOf(entries, o.suggestNext(previous))}
		}

		e, err := m.chooseEntry(ctx, o, entries, &cursor)
		if err != nil {
			return err
		}
		result, err := m.perform(ctx, e, o)
		if err != nil {
			return err
		}

		// The cursor stays where it is after a failure or a cancellation. It also
		// stays on an inner page, unless the menu has switched to another profile.
		previous = e.command
		succeeded := result.Exit == failure.ExitOK
		moveCursor = succeeded && (!cursor.onInnerPage || e.command == entryUseProfile)
		if succeeded && e.command == entryAddProfile {
			cursor.inner = indexOf(entries[cursor.outer].page, entryUseProfile)
		}
	}
}

// open finds the account that m.Env names. If that fails, the menu goes on
// without an account, since the profiles and the doctor need none.
func (m *Menu) open(ctx context.Context) error {
	m.leaveAccount(ctx)
	m.UI.Pin(nil)
	if err := m.setUp(ctx); err != nil {
		return err
	}
	return m.showError(ctx, m.switchAccount(ctx, m.Env.AccountToChange))
}

// switchAccount switches to the account that find returns. After an error the menu keeps the account that it has.
func (m *Menu) switchAccount(ctx context.Context, find func(context.Context) (*account.Account, error)) error {
	return m.UI.Retrace(func() error {
		a, err := find(ctx)
		if err != nil {
			return err
		}
		if m.account != nil && m.account.ID() != a.ID() {
			m.leaveAccount(ctx)
		}
		m.account = a
		return nil
	})
}

// leaveAccount lets go of the customer in hand.
func (m *Menu) leaveAccount(ctx context.Context) {
	m.endOfferedLogins(ctx)
	m.account = nil
}

// endOfferedLogins is for whenever the menu turns from one customer to another.
// The logins that are left when the menu ends are ended as any command's are.
func (m *Menu) endOfferedLogins(ctx context.Context) {
	_ = m.showError(ctx, m.Env.OfferedLogins().End(ctx)) // the next step notices an interrupt
}

// showError shows an error from the menu's own work, if there is one, so that the menu can go on.
// It returns an error only after an interrupt.
func (m *Menu) showError(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil || errors.Is(err, context.Canceled):
		return context.Canceled
	case err != nil && !failure.Cancelled(err):
		_, shown := failure.Explain(ctx, err, failure.Command{Path: "gridauth", Scope: m.scope(), Ledger: m.Env.Ledger()})
		m.UI.Fail(shown)
	}
	return nil
}

// A position is where the cursor is.
type position struct {
	// outer is its index on the first page.
	outer int
	// onInnerPage is true if the page of that entry is open. inner is then the index on that page.
	onInnerPage bool
	inner       int
}

// chooseEntry goes in and out of pages until the user chooses an entry that is not a page. It updates cursor.
func (m *Menu) chooseEntry(ctx context.Context, o overview, entries []entry, cursor *position) (entry, error) {
	for {
		if !cursor.onInnerPage {
			page := ui.Page{Facts: o.facts, Cursor: cursor.outer, Top: true}
			index, err := m.showPage(ctx, page, entries)
			if err != nil {
				return entry{}, err
			}
			*cursor = position{outer: index}
			if entries[index].page == nil {
				return entries[index], nil
			}
			cursor.onInnerPage = true
		}

		parent := entries[cursor.outer]
		page := ui.Page{Facts: o.facts, Title: strings.TrimSuffix(parent.label, "…"), Cursor: cursor.inner}
		index, err := m.showPage(ctx, page, parent.page)
		if errors.Is(err, ui.ErrBack) {
			cursor.onInnerPage = false
			continue
		}
		if err != nil {
			return entry{}, err
		}
		cursor.inner = index
		return parent.page[index], nil
	}
}

// showPage adds entries and the last action to a page, shows it, and returns the index of the chosen entry.
func (m *Menu) showPage(ctx context.Context, page ui.Page, entries []entry) (int, error) {
	if m.lastOutcome != "" {
		lastAction := ui.Fact{Label: "Last action", Value: m.lastOutcome}
		page.Facts = append(slices.Clone(page.Facts), lastAction)
	}
	page.Lead = m.lastCommand
	m.lastCommand = ""
	for _, e := range entries {
		page.Entries = append(page.Entries, ui.Entry{Label: e.label, About: e.about(), Obstacle: e.obstacle})
	}
	index, err := m.UI.Choose(ctx, page)
	if err != nil {
		return 0, err
	}
	if entries[index].command == entryQuit {
		return 0, ui.ErrQuit
	}
	return index, nil
}
