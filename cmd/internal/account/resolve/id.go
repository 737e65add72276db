package resolve

import (
	"cmp"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// IsID reports whether ref is id: whole, as its bare UUID, or as a short id.
func IsID(id, ref string) bool {
	kind, _, _ := input.Split(id)
	whole, _ := input.ID(kind, ref)
	end, short := input.ShortID(ref)
	return strings.EqualFold(id, whole) || strings.EqualFold(id, input.Trim(ref)) || short && strings.HasSuffix(strings.ToLower(id), end)
}

// IsNickname reports whether ref is nickname, in any letter case.
func IsNickname(nickname, ref string) bool {
	return input.SameName(nickname, ref)
}

// CheckSession refuses what is neither a session's id nor a short id, before anything is sent.
func CheckSession(ref string) (err error) {
	if _, short := input.ShortID(ref); !short {
		_, err = input.ID(input.Session, ref)
	}
	return err
}

// Session returns the id that ref means. A whole id need not be among known, since the session may be over.
func Session(known []grid.Session, ref string) (string, error) {
	var found []string
	for _, s := range known {
		if IsID(s.ID, ref) {
			found = append(found, s.ID)
		}
	}
	switch _, short := input.ShortID(ref); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return "", input.Errorf("%q is ambiguous: it matches %s", ref, strings.Join(found, ", "))
	case short:
		return "", input.Errorf("no session that could be meant has an id that ends in %q", ref)
	default:
		return input.ID(input.Session, ref)
	}
}

// DelegatedKey returns the one key that ref names, by its id or its nickname. A
// nickname means a key that is not revoked, if one has it.
func DelegatedKey(all []grid.DelegatedKey, ref string) (grid.DelegatedKey, error) {
	where := func(fits func(grid.DelegatedKey) bool) []grid.DelegatedKey {
		return slices.DeleteFunc(slices.Clone(all), func(k grid.DelegatedKey) bool { return !fits(k) })
	}
	_, _, whole := input.Split(ref)
	found := where(func(k grid.DelegatedKey) bool {
		return IsID(k.ID, ref) || !whole && IsNickname(k.Nickname, ref) && !k.Revoked()
	})
	if len(found) == 0 {
		found = where(func(k grid.DelegatedKey) bool { return IsNickname(k.Nickname, ref) && k.Revoked() })
		found = found[:min(len(found), 1)]
	}
	e := input.Errorf("%q is ambiguous: it matches %d delegated keys", ref, len(found))
	switch len(found) {
	case 1:
		return found[0], nil
	case 0:
		e, found = input.Errorf("the account has no delegated key that matches %.80q", ref), all
	}
	for _, k := range found {
		e.Hint = cmp.Or(e.Hint, "name one by its id:") + "\n" + ui.Line(k.ID+"  "+view.DelegatedKey(k))
	}
	return grid.DelegatedKey{}, e
}

// Admins returns the references of the administrators among all, each once.
func Admins(all []grid.Credential) (references []string) {
	for _, c := range all {
		if c.AdminReference != "" && !slices.Contains(references, c.AdminReference) {
			references = append(references, c.AdminReference)
		}
	}
	return references
}
