package menu

import (
	"slices"
	"strings"
)

// A target says what an entry's command acts on, and so which global flags it gets.
type target int

const (
	// theAccount is the menu's account. The command line that is shown leaves it out if it is the default.
	theAccount target = iota
	// theAccountNamed is the same, but is always named. It is for a command that does not use the default.
	theAccountNamed
	// theEnvironment is the menu's Grid, and no one account.
	theEnvironment
	// allProfiles is the saved profiles, so the command gets neither an account nor a profile.
	allProfiles
)

func (t target) needsAccount() bool {
	return t == theAccount || t == theAccountNamed
}

// The commands that the menu treats specially, or suggests.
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
)

// The menu's own actions, which are not commands.
const (
	entryFind  = "find"
	entryRetry = "retry"
	entryWave  = "wave"
	entryQuit  = "quit"
)

// An entry is a command, one of the menu's own actions, or a page of more entries.
type entry struct {
	label   string
	command string
	target  target
	// obstacle, if set, says why the entry cannot be chosen now.
	obstacle string
	page     []entry
}

// about returns what the page says of the entry while the cursor is on it.
func (e entry) about() string {
	if e.page != nil {
		var labels []string
		for _, inner := range e.page {
			labels = append(labels, inner.label)
		}
		return strings.Join(labels, " · ")
	}
	switch e.command {
	case entryFind, entryRetry, entryQuit:
		return ""
	case entryWave:
		return "Find the victims of phishing in the desk's file, and lock each one down"
	default:
		return "gridauth " + e.command
	}
}

// obstacleIf returns reason if blocked is true, and otherwise no obstacle.
func obstacleIf(blocked bool, reason string) string {
	if blocked {
		return reason
	}
	return ""
}

// entries returns the first page. It has the same entries in the same order, whatever state the account is in.
func (o overview) entries() []entry {
	notLoggedIn := obstacleIf(len(o.held) == 0, "this machine is not logged in")
	noSession := obstacleIf(len(o.active) == 0, "the account has no session")
	noWallet := obstacleIf(len(o.credentials) == 0, "the account has no credential yet")
	lastCredential := obstacleIf(len(o.ownerCredentials()) <= 1, "the last credential cannot be revoked")
	noAdmin := obstacleIf(o.adminCount() == 0, "the account has no administrator")
	notSandbox := obstacleIf(!o.sandbox, "this is not a sandbox")

	// Each group is one column, of ui.ColumnHeight entries.
	entries := []entry{
		{label: "Lock the account down", command: entryLockdown, target: theAccountNamed, obstacle: noWallet},
		{label: "Triage a phishing wave", command: entryWave, target: theEnvironment},
		{label: "Log in", command: entryLogin, obstacle: noWallet},
		{label: "Refresh a session", command: entryRefresh, obstacle: notLoggedIn},
		{label: "Revoke sessions", command: "session revoke", obstacle: noSession},
		{label: "Log out", command: entryLogout, obstacle: notLoggedIn},
		{label: "More…", page: []entry{
			{label: "Log in with a code sent earlier", command: "otp verify", obstacle: noWallet},
			{label: "Log out of all accounts", command: entryLogoutAll, target: theEnvironment},
			{label: "Finish a change of email or phone", command: "contact verify"},
			{label: "Make this the default account", command: "accounts use", target: theAccountNamed},
			{label: "Index the customers, for searches", command: "accounts index", target: theEnvironment},
			{label: "Create a test account", command: "accounts create", target: theEnvironment, obstacle: notSandbox},
		}},

		{label: "Add a credential", command: entryAdd},
		{label: "Rename a credential", command: "credentials rename", obstacle: noWallet},
		{label: "Revoke credentials", command: "credentials revoke", obstacle: lastCredential},
		{label: "Revoke delegated keys", command: "delegated-keys revoke"},
		{label: "Change email or phone", command: "contact set"},
		{label: "Administrators…", page: []entry{
			{label: "Add an administrator", command: "admins add", obstacle: noWallet},
			{label: "Remove an administrator", command: "admins remove", obstacle: noAdmin},
		}},
		{label: "Wallet and payments…", page: []entry{
			{label: "Pay a quote", command: "quote execute", target: theAccountNamed, obstacle: noWallet},
			{label: "Turn wallet privacy on or off", command: "wallet privacy", obstacle: noWallet},
			{label: "Export the recovery phrase", command: "wallet export", obstacle: noWallet},
		}},

		{label: "Show the whole account", command: entryShow, target: theAccountNamed},
		{label: "History…", page: []entry{
			{label: "This account", command: "history", target: theAccountNamed},
			{label: "All accounts", command: "history", target: theEnvironment},
		}},
		{label: "Find another account", command: entryFind, target: theEnvironment},
		{label: "Profiles…", page: []entry{
			{label: "Switch to a profile", command: entryUseProfile, target: allProfiles},
			{label: "Add a profile", command: entryAddProfile, target: allProfiles},
			{label: "Remove a profile", command: entryRemoveProfile, target: allProfiles},
			{label: "List the profiles", command: "profile list", target: allProfiles},
		}},
		{label: "Doctor", command: entryDoctor, target: theEnvironment},
		{label: "Read the account again", command: entryRetry, target: theEnvironment},
		{label: "Quit", command: entryQuit, target: theEnvironment},
	}
	if o.problem != "" {
		blockAccountEntries(entries, o.problem)
	}
	if o.problem == noAccount {
		entries[indexOf(entries, entryLockdown)].obstacle = "" // it asks whose
	}
	return entries
}

// blockAccountEntries sets an obstacle on every entry that needs an account, on inner pages too.
func blockAccountEntries(entries []entry, obstacle string) {
	for i, e := range entries {
		if e.page != nil {
			blockAccountEntries(e.page, obstacle)
		} else if e.target.needsAccount() {
			entries[i].obstacle = obstacle
		}
	}
}

// suggestNext returns the command that the user is likely to want next. last is the command that has
// just succeeded, or empty. Except for a login, no suggestion changes anything before it asks a question.
func (o overview) suggestNext(last string) string {
	switch {
	case o.problem == noAccount:
		return entryFind
	case o.problem != "":
		return entryRetry
	case last == entryLockdown:
		return entryFind
	case last == entryLogout || last == entryLogoutAll:
		return entryQuit
	case last == entryFind:
		return entryShow
	case len(o.credentials) == 0:
		return entryAdd
	case len(o.held) == 0:
		return entryLogin
	case len(o.ownerCredentials()) == 1:
		return entryAdd
	default:
		return entryShow
	}
}

// indexOf returns the index of the entry that has command, itself or on its page. It returns -1 if there is none.
func indexOf(entries []entry, command string) int {
	return slices.IndexFunc(entries, func(e entry) bool {
		return e.command == command || indexOf(e.page, command) >= 0
	})
}
