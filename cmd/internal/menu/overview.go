package menu

import (
	"context"
	"slices"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// An overview is an account as the menu last showed it.
type overview struct {
	credentials []grid.Credential
	active      []grid.Session
	held        []session.Session
}

// glance prints the account. It repeats how the last action ended, which it may push off the screen.
func (m *Menu) glance(ctx context.Context, a *connection.Account, last string) (seen overview, err error) {
	m.UI.Linef("")
	m.UI.Facts(a.Where(ctx))
	if seen.credentials, err = a.Credentials(ctx); err != nil {
		return seen, err
	}
	if seen.active, seen.held, err = a.Sessions(ctx); err != nil {
		return seen, err
	}
	var ways, sessions []string
	for _, c := range seen.credentials {
		ways = append(ways, view.Credential(c))
		if c.Type == grid.Passkey && a.Passkeys().Holds(c.PasskeyID) {
			ways[len(ways)-1] += ", key held here"
		}
	}
	if len(ways) == 1 {
		ways = append(ways, view.NoBackup)
	}
	const shown = 8
	for _, v := range view.Sessions(seen.active, seen.held) {
		sessions = append(sessions, view.SessionLabel(v, a.Client.Now()))
	}
	if len(sessions) == 0 {
		sessions = []string{"none"}
	} else if len(sessions) > shown {
		sessions = append(sessions[:shown], "and "+view.Count(len(seen.active)-shown, "more session"))
	}
	facts := slices.Concat(view.List("Credentials", ways), view.List("Sessions", sessions))
	if last != "" {
		facts = append(facts, ui.Fact{Label: "Last action", Value: last})
	}
	m.UI.Facts(facts)
	m.UI.Linef("")
	return seen, nil
}

// entries returns those that make sense for the account.
func (seen overview) entries() []ask.Choice {
	entries := []ask.Choice{ask.Option(entryLogin, "Log in"), ask.Option("credentials add", "Add a credential")}
	add := func(fits bool, command, about string) {
		if fits {
			entries = append(entries, ask.Option(command, about))
		}
	}
	add(len(seen.credentials) > 1, "credentials revoke", "Revoke a credential")
	add(len(seen.held) > 0, "session refresh", "Refresh a session")
	add(len(seen.active) > 0, "session revoke", "Revoke a session")
	add(len(seen.held) > 0, "logout", "Log out")
	return entries
}
