package auth

import (
	"cmp"
	"context"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// maxReplaced bounds the record of a session that is refreshed for ever.
const maxReplaced = 100

// Refresh trades a held session for a new one with a new key, kept in the same
// store as the old. With an empty sessionID it takes the one that signs first.
//
// If within is positive, a session with more time left than that is returned as
// it is, and refreshed is false.
func (a *Account) Refresh(ctx context.Context, sessionID string, within time.Duration) (held session.Session, refreshed bool, err error) {
	in := intent{name: "session refresh", need: need{sessionID: sessionID}, checked: within > 0}
	err = a.signed(ctx, in, func(s *signing) (err error) {
		held = s.signer.Session
		if within > 0 && held.Grid.ExpiresAt.Sub(a.now(&s.locked.State)) > within {
			return nil
		}
		held, err = a.renew(ctx, s, false)
		refreshed = err == nil
		return err
	})
	return held, refreshed, err
}

// renew refreshes the session that s signs with.
func (a *Account) renew(ctx context.Context, s *signing, searching bool) (held session.Session, err error) {
	old := s.signer.Session
	replaces := append(slices.Clone(old.Replaces), old.Grid.ID)
	offer := session.Offer{
		Key: old.Key, CredentialID: old.CredentialID, Type: old.Grid.Type, Replaces: replaces[max(0, len(replaces)-maxReplaced):],
	}
	if s.signer.key == nil {
		if offer.Key.Kind, err = a.config.Keys.Ready(ctx); err != nil {
			return held, err
		}
	}
	key, err := a.makeKey(s.locked.KeyForm)
	if err != nil {
		return held, err
	}
	s.target = sessionTarget(old.Grid)
	err = a.negotiate(key, func(key clientKey) (err error) {
		s.expect = toOpenSession.about(newKey(key.Public()))
		held, err = a.open(ctx, s.locked, opening{key: key, offer: offer, searching: searching, call: func() (grid.Session, error) {
			opened, err := a.client.RefreshSession(ctx, old.Grid.ID, key.public(), s.stamp)
			opened.AdminReference = cmp.Or(opened.AdminReference, old.Grid.AdminReference)
			return opened, err
		}})
		return err
	})
	return held, err
}
