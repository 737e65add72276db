package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/view"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// refreshSession refreshes the first session, and sees what becomes of the old one.
func (t *test) refreshSession(ctx context.Context) (string, error) {
	email := kind{credentialType: grid.EmailOTP}
	old := t.opened[email]
	if _, err := t.awaitSession(ctx, old); err != nil {
		return "", err
	}
	refreshed, err := t.refresh(ctx, t.here, old)
	if err != nil {
		return "", err
	}
	t.opened[email] = refreshed
	active, err := t.awaitSession(ctx, refreshed)
	if err != nil {
		return "", err
	}
	if refreshed.ID == old.ID {
		return "the session keeps its id", nil
	}

	ended := !isListed(active, old.ID)
	t.observed.RefreshEndsOldSession = &ended
	if ended {
		return "the old session has ended", nil
	}
	return "the old session is still active", nil
}

func (t *test) refresh(ctx context.Context, device *account.Account, old grid.Session) (grid.Session, error) {
	var held session.Session
	err := change(ctx, device, func() (err error) {
		held, _, err = device.Refresh(ctx, old.ID, 0)
		return err
	})
	t.noteDoubt(err)
	return held.Grid, err
}

// activeSessions lists the sessions under each of the wallet's accounts, once each.
func (t *test) activeSessions(ctx context.Context) ([]grid.Session, error) {
	var active []grid.Session
	for _, listed := range t.wallet {
		sessions, err := t.client.Sessions(ctx, listed.ID)
		if err != nil {
			return nil, err
		}
		for _, s := range sessions {
			t.everListed[s.ID] = true
			if !isListed(active, s.ID) {
				active = append(active, s)
			}
		}
	}
	return active, nil
}

// awaitSession returns the active sessions, once they include one that Grid has just opened.
func (t *test) awaitSession(ctx context.Context, opened grid.Session) (active []grid.Session, err error) {
	listed, err := testcustomer.WaitFor(ctx, listLag, func() (_ bool, err error) {
		active, err = t.activeSessions(ctx)
		return isListed(active, opened.ID), err
	})
	if err == nil && !listed {
		return nil, errors.New("Grid opened a session, but does not list it")
	}
	return active, err
}

func isListed(active []grid.Session, id string) bool {
	return slices.ContainsFunc(active, func(s grid.Session) bool { return s.ID == id })
}

// openElsewhere opens a session on the second device, for the first to end.
func (t *test) openElsewhere(ctx context.Context) (opened grid.Session, active []grid.Session, err error) {
	all, err := t.here.Credentials(ctx)
	if err != nil {
		return opened, nil, err
	}
	opened, err = t.logInWithAny(ctx, t.elsewhere, all)
	if err != nil {
		return opened, nil, err
	}
	active, err = t.awaitSession(ctx, opened)
	return opened, active, err
}

func (t *test) endSession(ctx context.Context) (string, error) {
	target, active, err := t.openElsewhere(ctx)
	if err != nil {
		return "", err
	}
	err = t.signedChange(ctx, t.here, func() error {
		return firstProblem(t.here.RevokeSessions(ctx, active, []string{target.ID}))
	})
	return "another device's session is gone", err
}

func (t *test) endOtherSessions(ctx context.Context) (string, error) {
	if _, _, err := t.openElsewhere(ctx); err != nil {
		return "", err
	}
	var ended []auth.Entry
	err := t.signedChange(ctx, t.here, func() (err error) {
		ended, err = t.here.RevokeOthers(ctx, false)
		return firstProblem(ended, err)
	})
	return "ended " + view.Count(len(ended), "session"), err
}

func (t *test) logOut(ctx context.Context) (string, error) {
	var ended []auth.Entry
	err := t.signedChange(ctx, t.here, func() (err error) {
		// With no session, logging out would succeed and show nothing.
		if _, err := t.here.Authorize(ctx); err != nil {
			return err
		}
		ended, err = t.here.Logout(ctx)
		return firstProblem(ended, err)
	})
	return "ended " + view.Count(len(ended), "session"), err
}

// firstProblem returns the error to report for a flow that revoked several things.
func firstProblem(entries []auth.Entry, err error) error {
	worst, failed := auth.Worst(entries)
	switch {
	case failed && worst.With != "":
		return fmt.Errorf("ending its session: %w", worst.Cause)
	case failed:
		return worst.Cause
	default:
		return err
	}
}
