package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// revoking returns the step that revokes one of the owner's credentials. The flow
// itself looks for it afterwards. The step checks that its session went too, and nothing else.
func (t *test) revoking(k kind) action {
	return func(ctx context.Context) (string, error) {
		before, err := t.here.Credentials(ctx)
		if err != nil {
			return "", err
		}
		// A change of contact may have given it a new id.
		target, found := k.findIn(before)
		if !found {
			return "", errors.New("Grid no longer lists the credential")
		}
		targets := []grid.Credential{target}
		if _, err := auth.Remaining(before, targets); err != nil {
			return "", skip("an earlier failure has left it the account's last credential")
		}
		active, err := t.activeSessions(ctx)
		if err != nil {
			return "", err
		}

		var entries []auth.Entry
		err = t.signedChange(ctx, t.here, func() (err error) {
			entries, err = t.here.Revoke(ctx, before, targets, false)
			return firstProblem(entries, err)
		})
		if err != nil {
			return "", err
		}
		if err := t.checkOthersRemain(ctx, before, targets); err != nil {
			return "", err
		}

		opened := t.opened[k]
		if !t.wasActive(active, opened) {
			return "it is gone; it had no session", nil
		}
		outlived, err := t.checkSessionEnded(ctx, opened, entries)
		if outlived || err == nil {
			t.observed.SessionsOutliveCredentials = everTrue(t.observed.SessionsOutliveCredentials, outlived)
		}
		if outlived {
			return "it is gone; gridauth ended its session", err
		}
		return "it is gone; Grid ended its session", err
	}
}

// removeAdmin removes the administrator, with whichever credentials were added.
func (t *test) removeAdmin(ctx context.Context) (string, error) {
	if t.noAdmins != "" {
		return "", skip(t.noAdmins)
	}
	before, err := t.here.Credentials(ctx)
	if err != nil {
		return "", err
	}
	theirs := auth.AdminCredentials(before, adminReference)
	if len(theirs) == 0 {
		return "", skip("no administrator was added")
	}
	active, err := t.activeSessions(ctx)
	if err != nil {
		return "", err
	}

	var entries []auth.Entry
	err = t.signedChange(ctx, t.here, func() (err error) {
		entries, err = t.here.RemoveAdmin(ctx, before, adminReference, false)
		return firstProblem(entries, err)
	})
	if err != nil {
		return "", err
	}
	if err := t.checkOthersRemain(ctx, before, theirs); err != nil {
		return "", err
	}
	var hadSession, anyOutlived bool
	for k, opened := range t.opened {
		if !k.admin || !t.wasActive(active, opened) {
			continue
		}
		hadSession = true
		outlived, err := t.checkSessionEnded(ctx, opened, entries)
		if err != nil {
			return "", err
		}
		anyOutlived = anyOutlived || outlived
	}
	switch {
	case !hadSession:
		return "they are gone; they had no session", nil
	case anyOutlived:
		return "they are gone; gridauth ended their sessions", nil
	default:
		return "they are gone; Grid left no session", nil
	}
}

// wasActive reports whether a session was listed before a removal, and has not expired by itself since.
func (t *test) wasActive(before []grid.Session, s grid.Session) bool {
	return isListed(before, s.ID) && !t.client.Now().After(s.ExpiresAt)
}

// checkOthersRemain fails if a removal took more than its targets.
func (t *test) checkOthersRemain(ctx context.Context, before, targets []grid.Credential) error {
	after, err := t.here.Credentials(ctx)
	if err != nil {
		return err
	}
	for _, c := range before {
		if c.Active() && !resolve.Has(targets, c.ID) && !resolve.Has(after, c.ID) {
			return fmt.Errorf("Grid also removed the %s credential", c.Type)
		}
	}
	return nil
}

// checkSessionEnded fails if the session of something revoked is still active.
// outlived reports that Grid did not end it by itself.
func (t *test) checkSessionEnded(
	ctx context.Context, s grid.Session, entries []auth.Entry,
) (outlived bool, err error) {
	gone, err := testcustomer.WaitFor(ctx, listLag, func() (bool, error) {
		active, err := t.activeSessions(ctx)
		return err == nil && !isListed(active, s.ID), err
	})
	if err != nil {
		return false, err
	}
	if !gone {
		return true, errors.New("it is gone, but its session is still active, and gridauth did not end it")
	}
	return slices.ContainsFunc(entries, func(e auth.Entry) bool { return e.Target == s.ID && !e.AlreadyGone }), nil
}
