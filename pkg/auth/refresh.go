package auth

import (
	"context"
	"slices"
	"time"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// maxReplaced bounds the record of a session that is refreshed for ever.
const maxReplaced = 100

// Refresh trades a held session for a new one with a new key.
// With an empty sessionID it takes the one that signs first.
//
// If within is positive, a session with more time left than that is returned as
// it is, and refreshed is false.
func (a *Account) Refresh(
	ctx context.Context, sessionID string, within time.Duration,
) (held session.Session, refreshed bool, err error) {
	s := a.newSigning(need{sessionID: sessionID})
	s.checkFirst = within > 0
	defer s.release()
	err = s.withLiveSession(ctx, func() (err error) {
		if err := s.acquire(ctx); err != nil {
			return err
		}
		held = s.signer.Session
		left := held.Grid.ExpiresAt.Sub(a.now(&s.locked.State))
		if within > 0 && left > within {
			return nil
		}
		held, err = s.renew(ctx, false)
		refreshed = err == nil
		return err
	})
	return held, refreshed, err
}

// renew refreshes the session that s signs with. recovering is as in [sessionRequest].
func (s *signing) renew(ctx context.Context, recovering bool) (held session.Session, err error) {
	a := s.account
	old := s.signer.Session
	replaces := append(slices.Clone(old.Replaces), old.Grid.ID)
	pending := session.PendingKey{
		CredentialID: old.CredentialID,
		Type:         old.Grid.Type,
		AccountID:    old.Grid.AccountID,
		Replaces:     replaces[max(0, len(replaces)-maxReplaced):],
	}
	pending.Key.Kind, err = a.config.Keys.ReadyToReplace(ctx, old.Key)
	if err != nil {
		return held, err
	}
	c := change{name: "session refresh", target: sessionTarget(old.Grid)}
	if recovering {
		c.name = "session recover"
		c.role = aside
	}

	key, err := a.makeKey(s.locked.KeyForm)
	if err != nil {
		return held, err
	}
	err = a.negotiate(key, func(key clientKey) (err error) {
		r := sessionRequest{key: key, pending: pending, adminReference: old.Grid.AdminReference, recovering: recovering}
		r.call = func() (grid.Session, error) {
			return a.client.RefreshSession(ctx, old.Grid.ID, key.public(), s.stamp)
		}
		c.expect = payload.OpenSession(key.Public())
		held, err = s.open(ctx, r, c)
		return err
	})
	return held, err
}
