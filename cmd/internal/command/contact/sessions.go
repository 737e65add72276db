package contact

import (
	"context"
	"errors"
	"fmt"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// offerToEndSessions names the sessions that were opened through the old address,
// since changing it ends none of them. On a terminal it offers to end them.
func (c change) offerToEndSessions(ctx context.Context) error {
	a := c.account
	active, held, err := a.Sessions(ctx)
	if err != nil {
		c.UI.Warn("sessions that were opened through the old address go on, and could not be listed: " + err.Error())
		c.UI.Tell("To see them: " + a.Scope.Suggest("session list"))
		return nil //nolint:nilerr // The contact has changed, and the warning says what is not known.
	}

	// The owner has one credential of this type. A nickname is no evidence of an
	// address, so every session of the type counts.
	var (
		old []view.Session
		ids []string
	)
	for _, v := range view.Sessions(active, held) {
		if v.Object.Type == c.credentialType() && v.Object.AdminReference == "" {
			old = append(old, v)
			ids = append(ids, v.Object.ID)
		}
	}
	if len(old) == 0 {
		return nil
	}
	c.UI.Warn("these sessions may have been opened through the old address, and can still sign:")
	revoke.List(a, old)

	agreed, err := c.agreesToEnd(ctx, len(old))
	if err != nil {
		return failure.Partial(fmt.Errorf("the contact is changed, and no session was ended: %w", err))
	}
	if !agreed {
		c.UI.Tell("To end them: " + a.Scope.Suggest("session revoke", ids...))
		return nil
	}
	if err := c.endSessions(ctx, active, ids); err != nil {
		return failure.Partial(fmt.Errorf("the contact is changed, but its sessions may go on: %w", err))
	}
	return nil
}

// agreesToEnd asks a person. --yes was given for the change of contact, so it ends no session.
func (c change) agreesToEnd(ctx context.Context, sessions int) (bool, error) {
	if !c.UI.Interactive() || c.Path.Confirmer.Yes() {
		return false, nil
	}
	agreed, err := c.UI.Confirm(ctx, "End "+view.Count(sessions, "session")+"?")
	if errors.Is(err, ui.ErrBack) {
		return false, nil
	}
	return agreed, err
}

func (c change) endSessions(ctx context.Context, active []grid.Session, ids []string) error {
	return c.Path.Run(ctx, c.account, account.Change{
		Check: "session list",
		Do: func() error {
			results, err := c.account.RevokeSessions(ctx, active, ids)
			if err != nil {
				return err
			}
			refreshes := revoke.FindRefreshes(ctx, c.account, results)
			if !c.UI.JSON() {
				for _, r := range results {
					revoke.Tell(c.UI, r, "")
				}
			}
			refreshes.Warn()
			_, gravest := revoke.Gravest(results)
			return gravest
		},
	})
}
