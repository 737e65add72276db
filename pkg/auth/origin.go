package auth

import (
	"slices"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// SessionsOfRevoked returns those of the active sessions that cannot be shown to belong
// to a credential that remains, when the credentials gone, at least one, are taken out
// of all. held are the sessions that this machine holds.
//
// A session that is in doubt counts. Ending one by mistake costs one
// more login, and sparing one by mistake leaves a thief in the account.
func SessionsOfRevoked(active []grid.Session, held []session.Session, all, gone []grid.Credential) []SessionToEnd {
	var found []SessionToEnd
	for _, s := range active {
		if source, mayBeOfGone := goneSource(s, held, all, gone); mayBeOfGone {
			found = append(found, SessionToEnd{Session: s, With: source.ID})
		}
	}
	return found
}

// goneSource reports whether a session may be of one of gone, and which that is likeliest to be.
func goneSource(s grid.Session, held []session.Session, all, gone []grid.Credential) (grid.Credential, bool) {
	// Any session may have the old nickname of a renamed credential, even one that
	// is newer than the rename: a refresh makes a new session out of an old one.
	isGone := func(c grid.Credential) bool { return has(gone, c.ID) }
	sources := sourcesOf(s, held, all, isGone)
	for _, c := range gone {
		if has(sources, c.ID) {
			return c, true
		}
	}

	// No credential that is gone fits it. It is spared if one that remains does, or
	// if only an administrator is gone and the session is someone else's.
	castsDoubt := func(c grid.Credential) bool { return c.AdminReference == "" || c.AdminReference == s.AdminReference }
	if len(sources) > 0 || !slices.ContainsFunc(gone, castsDoubt) {
		return grid.Credential{}, false
	}
	for _, c := range gone {
		if c.Type == s.Type {
			return c, true
		}
	}
	return gone[0], true
}

// OutlivesCredential reports whether none of the account's credentials, all, can have
// opened a session. Grid may leave a session active when its credential is revoked.
func OutlivesCredential(s grid.Session, held []session.Session, all []grid.Credential) bool {
	changedSince := func(c grid.Credential) bool { return !c.UpdatedAt.Before(s.CreatedAt) }
	return len(sourcesOf(s, held, all, changedSince)) == 0
}

// sourcesOf returns the credentials that may have opened a session. No reply
// names it, so this goes by the best evidence that there is. A credential that
// may have been renamed counts under any nickname, if anyNickname is true of it.
func sourcesOf(
	s grid.Session, held []session.Session, all []grid.Credential, anyNickname func(grid.Credential) bool,
) []grid.Credential {
	for _, h := range held {
		if descends(h, s.ID) {
			return filter(all, func(c grid.Credential) bool { return c.ID == h.CredentialID })
		}
	}
	return filter(all, func(c grid.Credential) bool {
		switch {
		case c.AdminReference != s.AdminReference || !c.Active():
			return false
		case s.PasskeyID != "" && c.PasskeyID != "":
			return strings.TrimRight(s.PasskeyID, "=") == strings.TrimRight(c.PasskeyID, "=")
		case !s.CreatedAt.IsZero() && c.CreatedAt.After(s.CreatedAt):
			return false // a credential cannot have opened a session that is older than it
		case s.AdminReference != "":
			return true
		}
		// A session may keep the nickname that its credential had when it began.
		mayBeRenamed := c.UpdatedAt.After(c.CreatedAt) && anyNickname(c)
		return c.Type == s.Type && (c.Nickname == s.Nickname || mayBeRenamed)
	})
}

// descends reports whether h is the session id, or was refreshed from it.
func descends(h session.Session, id string) bool {
	return h.Grid.ID == id || slices.Contains(h.Replaces, id)
}
