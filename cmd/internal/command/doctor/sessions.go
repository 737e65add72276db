package doctor

import (
	"context"
	"errors"
	"slices"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// checkSessions counts what this machine holds on every account, because a
// session on a customer's account is easily forgotten once the ticket is closed.
// It warns of sessions under other API credentials.
//
// g is nil if there are no usable API credentials. accepted reports whether
// Grid accepts them.
func checkSessions(ctx context.Context, m *env.Machine, g *env.Grid, accepted bool, scope cmdline.Scope) check {
	scope.Account = nil
	logout := scope.Suggest("logout --all-accounts")
	result := check{Name: "sessions", Status: statusOK, Detail: "this machine holds none for these API credentials"}

	own, ownErr := ownSessions(m, g)
	if len(own) > 0 {
		result.Detail = "this machine holds " + view.CountSessions(own) + "; to end them: " + logout
	}

	others, othersErr := otherSessions(ctx, m)
	if accepted {
		others = withoutEnded(ctx, g.Client, others)
	}
	if len(others) > 0 {
		result.Status = statusWarning
		result.Detail += "; it holds " + view.CountSessions(others) +
			" under other API credentials, such as an old client id"
		result.Fix = "end them: " + logout + "\nif they are of another Grid, run that with its base URL and API credentials"
	}

	if err := errors.Join(ownErr, othersErr); err != nil {
		result.Status = statusWarning
		result.Detail += "; not counted: " + err.Error()
	}
	return result
}

// ownSessions returns the live sessions under the API credentials in use.
func ownSessions(m *env.Machine, g *env.Grid) ([]grid.Session, error) {
	if g == nil {
		return m.SessionsOf(inUse(m.Settings))
	}
	return g.HeldSessions()
}

// otherSessions returns the live sessions under API credentials that the ones
// in use may have replaced. It leaves out the profiles of another environment.
func otherSessions(ctx context.Context, m *env.Machine) ([]grid.Session, error) {
	settings := m.Settings
	if settings.Local {
		return nil, nil
	}
	file, err := config.ReadFile(ctx, settings.Dirs)
	if err != nil {
		return nil, err
	}
	known := []config.Profile{inUse(settings)}
	for name, profile := range file.Profiles {
		elsewhere := profile.URL() != settings.BaseURL || profile.Sandbox != settings.Sandbox
		if elsewhere && name != settings.Profile {
			known = append(known, profile)
		}
	}
	return m.SessionsExcept(known...)
}

// inUse returns the API credentials of the settings, in the form of a profile.
func inUse(settings *config.Settings) config.Profile {
	return config.Profile{BaseURL: settings.BaseURL, ClientID: settings.API.ClientID}
}

// withoutEnded leaves out the sessions that Grid shows to have ended. Nothing
// updates their records, so they would otherwise be reported until they expire.
func withoutEnded(ctx context.Context, client *grid.Client, sessions []grid.Session) []grid.Session {
	byAccount := map[string][]grid.Session{}
	for _, s := range sessions {
		byAccount[s.AccountID] = append(byAccount[s.AccountID], s)
	}
	var remaining []grid.Session
	for accountID, held := range byAccount {
		active, known := activeSessions(ctx, client, accountID)
		for _, s := range held {
			isListed := slices.ContainsFunc(active, func(a grid.Session) bool { return a.ID == s.ID })
			if isListed || !known {
				remaining = append(remaining, s)
			}
		}
	}
	return remaining
}

// activeSessions returns an account's sessions, and whether Grid could tell.
func activeSessions(ctx context.Context, client *grid.Client, accountID string) (active []grid.Session, known bool) {
	active, err := client.Sessions(ctx, accountID)
	if err != nil {
		return nil, false
	}
	if len(active) > 0 {
		return active, true
	}
	// The account of another platform has an empty list too, but shows no credentials.
	credentials, err := client.Credentials(ctx, accountID)
	return nil, err == nil && len(credentials) > 0
}
