package resolve

import (
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// DelegatedKey returns the one key that ref names, by its id or its nickname. A
// nickname means a key that is not revoked, if one has it.
func DelegatedKey(all []grid.DelegatedKey, ref string) (grid.DelegatedKey, error) {
	found := Match(all, ref, func(k grid.DelegatedKey) Names {
		if k.Revoked() || isWholeID(ref) {
			return Names{ID: k.ID}
		}
		return Names{ID: k.ID, Nickname: k.Nickname}
	})
	if len(found) == 1 {
		return found[0], nil
	}
	if len(found) > 1 {
		err := input.Errorf("%q is ambiguous: it matches %d delegated keys", ref, len(found))
		return grid.DelegatedKey{}, err.WithHint(keysHint(found))
	}

	// Any revoked key of that name will do, since nothing is left to do to it.
	revoked := Match(Where(all, grid.DelegatedKey.Revoked), ref, func(k grid.DelegatedKey) Names {
		return Names{Nickname: k.Nickname}
	})
	if len(revoked) > 0 {
		return revoked[0], nil
	}
	err := input.Errorf("the account has no delegated key that matches %.80q", ref)
	return grid.DelegatedKey{}, err.WithCause(ErrNoMatch).WithHint(keysHint(all))
}

// DelegatedKeys returns the keys that refs name, each once.
func DelegatedKeys(all []grid.DelegatedKey, refs []string) ([]grid.DelegatedKey, error) {
	var found []grid.DelegatedKey
	for _, ref := range refs {
		k, err := DelegatedKey(all, ref)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(found, func(other grid.DelegatedKey) bool { return other.ID == k.ID }) {
			found = append(found, k)
		}
	}
	return found, nil
}

func keysHint(keys []grid.DelegatedKey) string {
	if len(keys) == 0 {
		return ""
	}
	lines := []string{"name one by its id:"}
	for _, k := range keys {
		lines = append(lines, ui.Line(k.ID+"  "+view.DelegatedKey(k)))
	}
	return strings.Join(lines, "\n")
}
