package resolve

import (
	"slices"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
)

// Admins returns the references of the administrators among all, each once.
func Admins(all []grid.Credential) []string {
	var references []string
	for _, c := range all {
		if c.AdminReference != "" && !slices.Contains(references, c.AdminReference) {
			references = append(references, c.AdminReference)
		}
	}
	return references
}

// Admin returns the reference of the one administrator that ref names: by that
// reference, or by the id of one of their credentials.
func Admin(all []grid.Credential, ref string) (string, error) {
	reference := input.AsStored(ref, Admins(all))
	matches := Match(all, ref, func(c grid.Credential) Names {
		if c.AdminReference != reference {
			return Names{ID: c.ID} // References that only look alike are different people's.
		}
		return Names{ID: c.ID, Reference: reference}
	})
	switch found := Admins(matches); len(found) {
	case 0:
		admins := Where(all, func(c grid.Credential) bool { return c.AdminReference != "" })
		return "", input.Errorf("the account has no administrator %.80q", ref).WithHint(contents(admins))
	case 1:
		return found[0], nil
	default:
		return "", ambiguous(input.Errorf("%q is ambiguous: it matches %d administrators", ref, len(found)), matches)
	}
}
