package resolve

import (
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// CheckSession refuses what is neither a session's id nor a short id, before anything is sent.
func CheckSession(ref string) error {
	if _, isShort := input.ShortID(ref); isShort {
		return nil
	}
	_, err := input.ID(input.Session, ref)
	return err
}

// SessionsNamed returns those of known that ref could mean.
func SessionsNamed(known []grid.Session, ref string) []grid.Session {
	return Match(known, ref, func(s grid.Session) Names { return Names{ID: s.ID} })
}

// Session returns the id that ref means. A whole id need not be among known, since the session may be over.
func Session(known []grid.Session, ref string) (string, error) {
	var ids []string
	for _, s := range SessionsNamed(known, ref) {
		ids = append(ids, s.ID)
	}
	_, isShort := input.ShortID(ref)
	switch {
	case len(ids) == 1:
		return ids[0], nil
	case len(ids) > 1:
		return "", input.Errorf("%q is ambiguous: it matches %s", ref, strings.Join(ids, ", "))
	case isShort:
		return "", input.Errorf("no session was found whose id ends in %q", ref)
	default:
		return input.ID(input.Session, ref)
	}
}
