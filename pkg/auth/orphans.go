package auth

import (
	"slices"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Orphans returns those of the active sessions that cannot be shown to belong to
// a credential that remains, when the credentials gone, at least one, are taken
// out of all. held are the sessions that this machine holds.
//
// Doubt makes an orphan: ending a session by mistake costs one more login, and
// sparing one by mistake leaves a thief in the account.
func Orphans(active []grid.Session, held []session.Session, all, gone []grid.Credential) (orphans []Ending) {
	for _, s := range active {
		// Any session may have the old nickname of a renamed credential, even one that
		// is newer than the rename: a refresh makes a new session out of an old one.
		sources := sourcesOf(s, held, all, func(c grid.Credential) bool { return has(gone, c.ID) })
		i := slices.IndexFunc(gone, func(c grid.Credential) bool { return has(sources, c.ID) })
		// Removing an administrator casts no doubt on anyone else's session.
		someoneElses := !slices.ContainsFunc(gone, func(c grid.Credential) bool { return c.AdminReference == "" || c.AdminReference == s.AdminReference })
		if i < 0 && (len(sources) > 0 || someoneElses) {
			continue
		}
		if i < 0 {
			i = max(0, slices.IndexFunc(gone, func(c grid.Credential) bool { return c.Type == s.Type }))
		}
		orphans = append(orphans, Ending{Revocation{ID: s.ID}, s, gone[i].ID})
	}
	return orphans
}

// Stray reports whether none of the account's credentials, all, can have opened
// a session. Grid may leave a session active when its credential is revoked.
func Stray(s grid.Session, held []session.Session, all []grid.Credential) bool {
	return len(sourcesOf(s, held, all, func(c grid.Credential) bool { return !c.UpdatedAt.Before(s.CreatedAt) })) == 0
}

// sourcesOf returns the credentials that may have opened a session. No reply
// names it, so this goes by the best evidence that there is. A credential that
// may have been renamed counts under any nickname, if doubted is true of it.
func sourcesOf(s grid.Session, held []session.Session, all []grid.Credential, doubted func(grid.Credential) bool) []grid.Credential {
	where := func(fits func(grid.Credential) bool) []grid.Credential {
		return slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return !fits(c) })
	}
	if i := slices.IndexFunc(held, func(h session.Session) bool { return descends(h, s.ID) }); i >= 0 {
		return where(func(c grid.Credential) bool { return c.ID == held[i].CredentialID })
	}
	return where(func(c grid.Credential) bool {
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
		renamed := c.UpdatedAt.After(c.CreatedAt) && doubted(c)
		return c.Type == s.Type && (c.Nickname == s.Nickname || renamed)
	})
}

// descends reports whether h is the session id, or was refreshed from it.
func descends(h session.Session, id string) bool {
	return h.Grid.ID == id || slices.Contains(h.Replaces, id)
}
