package menu

import (
	"slices"
	"strings"
)

// A reach says which flags an entry's command gets. With the zero value it runs on
// the menu's account, and the command line that is shown leaves out a default one.
type reach int

const (
	// byID names it always, for a command that would not take the default.
	byID reach = iota + 1
	// onGrid names only the environment.
	onGrid
	// onProfiles names neither the account nor the profile, since it is about all of them.
	onProfiles
)

// The entries that the menu looks at. All but the last three are command lines.
const (
	entryLogin         = "login"
	entryLogout        = "logout"
	entryLogoutAll     = "logout --all-accounts"
	entryRefresh       = "session refresh"
	entryAdd           = "credentials add"
	entryShow          = "accounts show"
	entryLockdown      = "lockdown"
	entryDoctor        = "doctor"
	entryAddProfile    = "profile add"
	entryUseProfile    = "profile use"
	entryRemoveProfile = "profile remove"

	entryFind  = "find"
	entryRetry = "retry"
	entryQuit  = "quit"
)

// An entry is a command line, one of the menu's own actions, or a page of more entries.
type entry struct {
	label, command string
	reach          reach
	// obstacle, if set, says why it makes no sense for the account as it is.
	obstacle string
	page     []entry
}

// about is what the page says of the entry under the cursor.
func (e entry) about() string {
	var labels []string
	for _, inner := range e.page {
		labels = append(labels, inner.label)
	}
	if e.page != nil || e.command == entryFind || e.command == entryRetry || e.command == entryQuit {
		return strings.Join(labels, " · ")
	}
	return "gridauth " + e.command
}

// unless is an obstacle, or none if all is well.
func unless(well bool, obstacle string) string {
	if well {
		return ""
	}
	return obstacle
}

// entries returns the first page. It has the same entries in the same order whatever the account has.
func (seen overview) entries() []entry {
	owners := len(seen.owners())
	held := unless(len(seen.held) > 0, "this machine is not logged in")
	wallet := unless(len(seen.credentials) > 0, "the account has no credential yet")
	return seen.bar([]entry{
		{label: "Log in", command: entryLogin, obstacle: wallet},
		{label: "Refresh a session", command: entryRefresh, obstacle: held},
		{label: "Revoke sessions", command: "session revoke", obstacle: unless(len(seen.active) > 0, "the account has no session")},
		{label: "Log out", command: entryLogout, obstacle: held},
		{label: "Log out of all accounts", command: entryLogoutAll, reach: onGrid},
		{label: "Wallet and payments…", page: []entry{
			{label: "Pay a quote", command: "quote execute", reach: byID, obstacle: wallet},
			{label: "Turn wallet privacy on or off", command: "wallet privacy", obstacle: wallet},
			{label: "Export the recovery phrase", command: "wallet export", obstacle: wallet},
		}},
		{label: "More…", page: []entry{
			{label: "List the credentials", command: "credentials list"},
			{label: "List the sessions", command: "session list"},
			{label: "Log in with a code sent earlier", command: "otp verify", obstacle: wallet},
			{label: "Finish a change of email or phone", command: "contact verify"},
			{label: "Make this the default account", command: "accounts use", reach: byID},
			{label: "History of all accounts", command: "history --limit 10", reach: onGrid},
			{label: "Audit all accounts", command: "accounts audit", reach: onGrid},
			{label: "Index the customers, for searches", command: "accounts index", reach: onGrid},
			{label: "Create a test account", command: "accounts create", reach: onGrid, obstacle: unless(seen.sandbox, "this is not a sandbox")},
		}},

		{label: "Add a credential", command: entryAdd},
		{label: "Rename a credential", command: "credentials rename", obstacle: wallet},
		{label: "Revoke credentials", command: "credentials revoke", obstacle: unless(owners > 1, "the last credential cannot be revoked")},
		{label: "Change email or phone", command: "contact set"},
		{label: "Administrators…", page: []entry{
			{label: "List the administrators", command: "admins list"},
			{label: "Add an administrator", command: "admins add", obstacle: wallet},
			{label: "Remove an administrator", command: "admins remove", obstacle: unless(seen.admins() > 0, "the account has no administrator")},
		}},
		{label: "Delegated keys…", page: []entry{
			{label: "List the delegated keys", command: "delegated-keys list"},
			{label: "Revoke delegated keys", command: "delegated-keys revoke"},
		}},
		{label: "Lock the account down", command: entryLockdown, reach: byID, obstacle: wallet},

		{label: "Show the whole account", command: entryShow, reach: byID},
		{label: "History", command: "history --limit 10", reach: byID},
		{label: "Find another account", command: entryFind, reach: onGrid},
		{label: "Profiles…", page: []entry{
			{label: "Switch to a profile", command: entryUseProfile, reach: onProfiles},
			{label: "Add a profile", command: entryAddProfile, reach: onProfiles},
			{label: "Remove a profile", command: entryRemoveProfile, reach: onProfiles},
			{label: "List the profiles", command: "profile list", reach: onProfiles},
		}},
		{label: "Doctor", command: entryDoctor, reach: onGrid},
		{label: "Read the account again", command: entryRetry, reach: onGrid},
		{label: "Quit", command: entryQuit, reach: onGrid},
	})
}

// bar keeps the entries that need an account from being chosen, if there is none to be had.
func (seen overview) bar(entries []entry) []entry {
	for i, e := range entries {
		if e.page != nil {
			seen.bar(e.page)
		} else if seen.trouble != "" && e.reach < onGrid {
			entries[i].obstacle = seen.trouble
		}
	}
	return entries
}

// next returns the command that is likely to be wanted after last, which succeeded or is empty.
// Except for a login, none of them changes anything before it has asked a question.
func (seen overview) next(last string) string {
	switch {
	case seen.trouble == noAccount:
		return entryFind
	case seen.trouble != "":
		return entryRetry
	case last == entryLockdown:
		return entryFind
	case last == entryLogout || last == entryLogoutAll:
		return entryQuit
	case last == entryFind:
		return entryShow
	case len(seen.credentials) == 0:
		return entryAdd
	case len(seen.held) == 0:
		return entryLogin
	case len(seen.owners()) == 1:
		return entryAdd
	default:
		return entryShow
	}
}

// place returns where the entry with a command is on a page, or the page that has it.
func place(entries []entry, command string) int {
	return slices.IndexFunc(entries, func(e entry) bool { return e.command == command || place(e.page, command) >= 0 })
}
