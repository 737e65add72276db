package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
)

// RevokeDelegatedKey revokes a key that Grid spends with for a card or an agent,
// which then stops working. It needs no session.
func (a *Account) RevokeDelegatedKey(ctx context.Context, key grid.DelegatedKey) Revocation {
	if key.Revoked() {
		return Revocation{ID: key.ID, AlreadyGone: true}
	}
	// Revoking one kind of key revokes all the wallet's others, so they are listed first.
	before, err := a.DelegatedKeys(ctx)
	if err != nil {
		return Revocation{ID: key.ID, Err: err}
	}

	after := before
	s := a.newSigning(need{})
	defer s.release()
	result := s.remove(ctx, change{
		name:   "delegated-keys revoke",
		target: target{id: key.ID, kind: "DELEGATED_KEY", nickname: key.Nickname},
		stamp:  noStamp,
		send:   func() error { return a.client.RevokeDelegatedKey(ctx, key.ID) },
		look: func() (bool, error) {
			latest, err := a.DelegatedKeys(ctx)
			if err != nil {
				return false, err
			}
			after = latest
			return !isLive(after, key.ID), nil
		},
	})

	var others []string
	for _, other := range before {
		if other.ID != key.ID && !other.Revoked() && !isLive(after, other.ID) {
			others = append(others, fmt.Sprintf("the delegated key %s (%s)", other.Nickname, other.ID))
		}
	}
	a.tellAlsoGone(key.ID, others)
	return result
}

func isLive(keys []grid.DelegatedKey, id string) bool {
	return slices.ContainsFunc(keys, func(k grid.DelegatedKey) bool { return k.ID == id && !k.Revoked() })
}
