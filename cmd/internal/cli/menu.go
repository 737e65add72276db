package cli

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// The menu's own entries. Every other entry is a command line.
const (
	menuLogin  = "login"
	menuSwitch = "switch"
	menuRetry  = "retry"
	menuQuit   = "quit"
)

// menu shows an account and runs commands on it, until the user quits.
func (a *app) menu(ctx context.Context) error {
	err := a.browseAccount(ctx)
	if errors.Is(err, ui.ErrBack) { // from the top, back is out
		return nil
	}
	return err
}

func (a *app) browseAccount(ctx context.Context) error {
	if ready, err := a.setUp(ctx); err != nil || !ready {
		return err
	}
	if _, err := a.open(ctx); err != nil {
		return err
	}
	for last := ""; ; {
		entries, held, err := a.glance(ctx, last)
		if ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			_, failure := a.explain(ctx, a.root, err)
			a.ui.Fail(failure)
			entries = []choice{{menuRetry, "Try again"}}
		}
		entry, err := a.ask(ctx, "What next?", append(entries, choice{menuSwitch, "Find another account"}, choice{menuQuit, "Quit"})...)
		if err != nil || entry == menuQuit {
			return err
		}
		last, err = a.follow(ctx, entry, held)
		if errors.Is(err, errStopped) || errors.Is(err, context.Canceled) {
			return err
		} else if err != nil && !errors.Is(err, ui.ErrBack) {
			last = "Failed: " + err.Error()
		}
	}
}

// setUp offers the emulator or a new profile for as long as there are no API credentials.
func (a *app) setUp(ctx context.Context) (ready bool, err error) {
	for {
		if err := a.load(ctx); err != nil || a.settings.API.Source != "" {
			return err == nil, err
		}
		entries := []choice{
			{config.KeyLocal, "Try the built-in emulator: no Grid account needed"},
			{"profile add", "Add a profile with my Grid API credentials"},
		}
		if file, err := config.ReadFile(ctx, a.settings.Dirs); err == nil && len(file.Profiles) > 0 {
			entries = append(entries, choice{"profile use", "Use a saved profile"})
		}
		entry, err := a.ask(ctx, "Welcome to gridauth. Nothing is set up yet.", append(entries, choice{menuQuit, "Quit"})...)
		switch {
		case err != nil || entry == menuQuit:
			return false, err
		case entry == config.KeyLocal:
			err = a.useLocal(ctx)
		default:
			_, err = a.runCommand(ctx, strings.Fields(entry)...)
			a.settings = nil
		}
		if err != nil {
			return false, err
		}
	}
}

// glance prints the account, and returns the entries that make sense for
// it. It repeats how the last action ended, which it may push off the screen.
func (a *app) glance(ctx context.Context, last string) ([]choice, []session.Session, error) {
	a.ui.Linef("")
	a.ui.Facts(a.where())
	credentials, err := a.listCredentials(ctx)
	if err != nil {
		return nil, nil, err
	}
	active, held, err := a.account.Sessions(ctx)
	if err != nil {
		return nil, nil, err
	}
	var ways, sessions []string
	for _, c := range credentials {
		ways = append(ways, describe(c))
		if c.Type == grid.Passkey && a.softwarePasskeys().Holds(c.PasskeyID) {
			ways[len(ways)-1] += ", key held here"
		}
	}
	if len(ways) == 1 {
		ways = append(ways, noBackup)
	}
	const shown = 8
	for _, v := range viewSessions(active, held) {
		sessions = append(sessions, a.sessionLabel(v))
	}
	if len(sessions) == 0 {
		sessions = []string{"none"}
	} else if len(sessions) > shown {
		sessions = append(sessions[:shown], "and "+count(len(active)-shown, "more session"))
	}
	facts := slices.Concat(factList("Credentials", ways), factList("Sessions", sessions))
	if last != "" {
		facts = append(facts, ui.Fact{Label: "Last action", Value: last})
	}
	a.ui.Facts(facts)
	a.ui.Linef("")

	entries := []choice{{menuLogin, "Log in"}, {"credentials add", "Add a credential"}}
	add := func(fits bool, command, about string) {
		if fits {
			entries = append(entries, choice{command, about})
		}
	}
	add(len(credentials) > 1, "credentials revoke", "Revoke a credential")
	add(len(held) > 0, "session refresh", "Refresh a session")
	add(len(active) > 0, "session revoke", "Revoke a session")
	add(len(held) > 0, "logout", "Log out")
	return entries, held, nil
}

// follow acts on an entry, and says how that ended. It asks only where the command would take a default.
func (a *app) follow(ctx context.Context, entry string, held []session.Session) (string, error) {
	args := strings.Fields(entry)
	switch logins := loginCredential().apply(a.credentials); {
	case entry == menuRetry:
		return "", nil
	case entry == menuSwitch:
		found, err := a.pickAccount(ctx)
		if err == nil {
			a.root.PersistentFlags().Lookup("customer").Changed = false
			a.adopt(found)
		}
		return "", err
	case entry == menuLogin && len(logins) > 1:
		c, err := a.oneOf(ctx, "Log in with which credential?", logins)
		if err != nil {
			return "", err
		}
		args = append(args, shortName(c, a.credentials))
	case entry == "session refresh" && len(held) > 1:
		h, err := ui.Select(ctx, a.ui, "Refresh which session?", held, func(h session.Session) string { return a.sessionLabel(viewHeld(h)) })
		if err != nil {
			return "", err
		}
		args = append(args, h.Grid.ID)
	}
	return a.runCommand(ctx, args...)
}

// runCommand runs a command exactly as the shell would, prints its command line
// with the answers filled in, and says how it ended. Only an interrupt is an error here.
func (a *app) runCommand(ctx context.Context, args ...string) (string, error) {
	args = a.within(args...)
	for _, name := range []string{"timeout", "debug", "reason"} {
		if a.given(name) {
			args = append(args, "--"+name+"="+a.root.PersistentFlags().Lookup(name).Value.String())
		}
	}
	command := newApp(a.ui, a.version)
	exit := command.run(ctx, args)
	if exit == exitInterrupted {
		return "", errStopped
	}
	a.ui.Tell("As a command:")
	a.ui.Tell("  " + commandLine(append(args, command.picked...)))
	if exit != exitOK {
		return "Failed: " + command.failure, nil
	}
	return "Done: " + strings.TrimPrefix(command.cmd.CommandPath(), "gridauth "), nil
}
