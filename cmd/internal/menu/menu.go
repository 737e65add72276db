// Package menu is what gridauth shows on a terminal when it is given no command.
// It runs the same commands as a shell would.
package menu

import (
	"context"
	"errors"
	"strings"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/match"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/session"
)

// A Result is how a command ended.
type Result struct {
	Exit int
	// Command is its name, such as "credentials add".
	Command string
	// Failure is the message that it failed with.
	Failure string
	Answers ask.Answers
}

// A Menu shows an account and runs commands on it.
type Menu struct {
	UI         *ui.UI
	Connection *connection.Connection
	// Logins fits the credentials that can log in.
	Logins match.Filter
	// Execute runs a command line.
	Execute func(ctx context.Context, args []string) Result
}

// The menu's own entries. Every other entry is a command line.
const (
	entryLogin  = "login"
	entrySwitch = "switch"
	entryRetry  = "retry"
	entryQuit   = "quit"
)

// Run shows the menu until the user quits.
func (m *Menu) Run(ctx context.Context) error {
	err := m.browse(ctx)
	if errors.Is(err, ui.ErrBack) { // from the top, back is out
		return nil
	}
	return err
}

func (m *Menu) browse(ctx context.Context) error {
	if ready, err := m.setUp(ctx); err != nil || !ready {
		return err
	}
	a, err := m.Connection.Account(ctx)
	if err != nil {
		return err
	}
	for last := ""; ; {
		seen, err := m.glance(ctx, a, last)
		entries := seen.entries()
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			_, shown := failure.Explain(ctx, err, "gridauth", a.Scope)
			m.UI.Fail(shown)
			entries = []ask.Choice{ask.Option(entryRetry, "Try again")}
		}
		entry, err := ask.Pick(ctx, m.UI, "What next?", append(entries, ask.Option(entrySwitch, "Find another account"), ask.Option(entryQuit, "Quit"))...)
		if err != nil || entry == entryQuit {
			return err
		}
		switch last = ""; entry {
		case entryRetry:
		case entrySwitch:
			var other *connection.Account
			if other, err = a.Pick(ctx); err == nil {
				a = other
			}
		default:
			last, err = m.follow(ctx, a, entry, seen)
		}
		if errors.Is(err, failure.ErrStopped) || errors.Is(err, context.Canceled) {
			return err
		} else if err != nil && !errors.Is(err, ui.ErrBack) {
			last = "Failed: " + err.Error()
		}
	}
}

// setUp offers the emulator or a new profile for as long as there are no API credentials.
func (m *Menu) setUp(ctx context.Context) (ready bool, err error) {
	for {
		machine, err := m.Connection.Machine(ctx)
		if err != nil || machine.Settings.API.Source != "" {
			return err == nil, err
		}
		entries := []ask.Choice{
			ask.Option(config.KeyLocal, "Try the built-in emulator: no Grid account needed"),
			ask.Option("profile add", "Add a profile with my Grid API credentials"),
		}
		if file, err := config.ReadFile(ctx, machine.Settings.Dirs); err == nil && len(file.Profiles) > 0 {
			entries = append(entries, ask.Option("profile use", "Use a saved profile"))
		}
		entry, err := ask.Pick(ctx, m.UI, "Welcome to gridauth. Nothing is set up yet.", append(entries, ask.Option(entryQuit, "Quit"))...)
		switch scope := m.Connection.Scope(); {
		case err != nil || entry == entryQuit:
			return false, err
		case entry == config.KeyLocal:
			m.Connection, err = m.Connection.Local()
		default:
			if _, err = m.runCommand(ctx, scope, strings.Fields(entry)...); err == nil {
				m.Connection, err = m.Connection.In(scope) // the settings have changed
			}
		}
		if err != nil {
			return false, err
		}
	}
}

// follow runs the command of an entry, and says how that ended. It asks only where the command would take a default.
func (m *Menu) follow(ctx context.Context, a *connection.Account, entry string, seen overview) (string, error) {
	args := strings.Fields(entry)
	switch logins := m.Logins.Apply(seen.credentials); {
	case entry == entryLogin && len(logins) > 1:
		c, err := match.OneOf(ctx, m.UI, "Log in with which credential?", logins)
		if err != nil {
			return "", err
		}
		args = append(args, match.ShortName(c, seen.credentials))
	case entry == "session refresh" && len(seen.held) > 1:
		label := func(h session.Session) string { return view.SessionLabel(view.Held(h), a.Client.Now()) }
		h, err := ui.Select(ctx, m.UI, "Refresh which session?", seen.held, label)
		if err != nil {
			return "", err
		}
		args = append(args, h.Grid.ID)
	}
	return m.runCommand(ctx, a.Scope, args...)
}

// runCommand runs a command exactly as the shell would, prints its command line
// with the answers filled in, and says how it ended. Only an interrupt is an error here.
func (m *Menu) runCommand(ctx context.Context, scope cmdline.Scope, args ...string) (string, error) {
	args = append(scope.Args(args...), m.Connection.Flags().Inherited()...)
	result := m.Execute(ctx, args)
	if result.Exit == failure.ExitInterrupted {
		return "", failure.ErrStopped
	}
	m.UI.Tell("As a command:")
	m.UI.Tell("  " + cmdline.Join(append(args, result.Answers...)))
	if result.Exit != failure.ExitOK {
		return "Failed: " + result.Failure, nil
	}
	return "Done: " + result.Command, nil
}
