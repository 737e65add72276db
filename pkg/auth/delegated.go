package auth

import (
	"context"
	"net/http"
	"slices"

	"gridauth/pkg/grid"
)

// RevokeDelegatedKey revokes a key that Grid spends with for a card or an agent,
// which then stops working. It needs no session.
func (a *Account) RevokeDelegatedKey(ctx context.Context, key grid.DelegatedKey) Revocation {
	if key.Revoked() {
		return Revocation{ID: key.ID, AlreadyGone: true}
	}
	in := intent{name: "delegated-keys revoke", target: target{key.ID, "DELEGATED_KEY", key.Nickname}}
	in.tookEffect = func() (bool, error) {
		keys, err := a.client.DelegatedKeys(ctx, a.ID())
		return !slices.ContainsFunc(keys, func(k grid.DelegatedKey) bool { return k.ID == key.ID && !k.Revoked() }), err
	}
	result := Revocation{ID: key.ID}
	result.Err = a.unsigned(ctx, in, func() error {
		err := a.client.RevokeDelegatedKey(ctx, key.ID)
		// Grid answers 400 for a key that has been revoked since it was listed.
		if grid.Refused(err, http.StatusBadRequest) {
			if gone, lookErr := in.tookEffect(); gone && lookErr == nil {
				result.AlreadyGone = true
				return nil
			}
		}
		return err
	})
	return result
}
