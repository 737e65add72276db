package view

import (
	"maps"
	"slices"

	"gridauth/cmd/internal/cmdline"
	"gridauth/pkg/grid"
)

// CountSessions returns words such as "3 sessions on 2 accounts".
func CountSessions(sessions []grid.Session) string {
	return Count(len(sessions), "session") + " on " + Count(len(idsByAccount(sessions)), "account")
}

// RevokeCommands returns the commands that end sessions, one for each account.
func RevokeCommands(sessions []grid.Session) []string {
	ids := idsByAccount(sessions)
	var commands []string
	for _, accountID := range slices.Sorted(maps.Keys(ids)) {
		scope := cmdline.Scope{Account: []string{"--account", accountID}}
		commands = append(commands, scope.Suggest("session revoke", ids[accountID]...))
	}
	return commands
}

func idsByAccount(sessions []grid.Session) map[string][]string {
	ids := map[string][]string{}
	for _, s := range sessions {
		ids[s.AccountID] = append(ids[s.AccountID], s.ID)
	}
	return ids
}
