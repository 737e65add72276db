package simulation

import (
	"slices"
	"strings"
)

// A command is one that the operator may run, and whose answer is checked.
type command struct {
	// name is the words that its command line begins with.
	name string
	// weight is how often the operator chooses it, if more than once.
	weight int
	// needs reports whether the world has what it takes. If it is nil, every world has.
	needs func(*world) bool
	// arguments returns the rest of a command line.
	arguments func(*world) []string
	// claims reads the run's answer, and calls one of its says methods for each thing that is claimed.
	claims func(*run)

	// scripted marks one that the story calls for, and that the operator does not choose.
	scripted bool
	// onlyReads marks one that does not set out to change anything.
	onlyReads bool
	// anyCurrency marks one that the operator may run on any of the wallet's accounts.
	anyCurrency bool
	// hasParts marks a command that can be partly done.
	hasParts bool
	// unrecorded marks one that has no line in the history.
	unrecorded bool
	// changesNothing marks one whose loss is exit 5.
	changesNothing bool
}

func commands() []command {
	return []command{
		{name: "login", weight: 3, arguments: anyLogin, claims: claimsSession},
		{name: "otp send", arguments: anyCodeCredential, claims: claimsCode, unrecorded: true},
		{name: "otp verify", weight: 40, needs: codeWasSent, arguments: theCode, claims: claimsSession},
		{name: "session refresh", weight: 3, claims: claimsSession},
		{name: "logout", weight: 2, claims: claimsLogout, hasParts: true, anyCurrency: true},
		{name: "session revoke --others", claims: claimsNoOthers, hasParts: true},
		{name: "session revoke --all", claims: claimsNoSessions, hasParts: true},
		{name: "session revoke", weight: 2, arguments: someSessions, claims: claimsSessionsGone, hasParts: true},

		{name: "credentials add passkey", weight: 2, arguments: newSoftwareKey, claims: claimsAdd, hasParts: true},
		{
			name: "credentials add evm-wallet", weight: 2, needs: (*world).december,
			arguments: newSoftwareKey, claims: claimsAdd, hasParts: true,
		},
		{name: "credentials add oauth", arguments: newSubject, claims: claimsAdd, hasParts: true},
		{name: "credentials add email-otp", weight: 20, needs: lacksEmail, claims: claimsAdd, hasParts: true},
		{name: "credentials add sms-otp", needs: lacksSMS, claims: claimsAdd, hasParts: true},
		{name: "credentials rename", needs: (*world).december, arguments: newNickname, claims: claimsRename},
		{name: "credentials revoke", weight: 3, arguments: someCredentials, claims: claimsRevoke, hasParts: true},

		{name: "admins add", weight: 2, needs: (*world).december, arguments: newAdmin, claims: claimsAdd},
		{name: "admins remove", weight: 2, arguments: anyAdmin, claims: claimsGone, hasParts: true},
		{name: "delegated-keys revoke", weight: 2, arguments: anyDelegatedKey, claims: claimsGone, hasParts: true},

		{name: "contact set", weight: 4, arguments: newContact, claims: claimsContact, hasParts: true},
		{
			name: "contact verify", weight: 10, needs: contactWaits,
			arguments: theCode, claims: claimsContact, hasParts: true,
		},
		{name: "wallet privacy", arguments: otherPrivacy, claims: claimsPrivacy},
		{name: "wallet export", claims: claimsExport, changesNothing: true},
		{name: "quote execute", weight: 6, needs: hasMoney, arguments: anyQuote, claims: claimsPayment},
		{name: "lockdown", weight: 5, arguments: lockdownArguments, claims: claimsLockdown, hasParts: true},
		{name: "accounts create", arguments: newCustomer, claims: claimsCustomer, hasParts: true, unrecorded: true},
		{name: "accounts provision", claims: claimsProvision, scripted: true},

		{name: "session status", weight: 3, claims: claimsStatus, onlyReads: true, anyCurrency: true},
		{name: "session list", claims: claimsList(session), onlyReads: true},
		{name: "delegated-keys list", needs: hasDelegatedKeys, claims: claimsList(delegatedKey), onlyReads: true},
		{name: "accounts show", weight: 2, claims: claimsAccount, onlyReads: true, anyCurrency: true},
		{name: "accounts audit", weight: 5, arguments: someTimeAgo, claims: claimsAudit, onlyReads: true},
	}
}

// commandOf returns the first command that words begin with, or one with no name.
func commandOf(words []string) command {
	if slices.Contains(words, "--dry-run") {
		return command{} // it changes nothing
	}
	for _, c := range commands() {
		if strings.HasPrefix(strings.Join(words, " ")+" ", c.name+" ") {
			return c
		}
	}
	return command{}
}
