package selftest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/view"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/grid"
)

const (
	// settleTime is how long a request whose outcome is unknown gets to land before the clean-up looks.
	settleTime = 5 * time.Second
	// cleanUpTries is how often the clean-up tries to end what is left.
	cleanUpTries = 3
)

// leaveNoSession ends every session of the account, whoever holds it.
func (t *test) leaveNoSession(ctx context.Context) (string, error) {
	if !t.loginTried {
		return "", skip("no session was opened")
	}
	if t.loginInDoubt {
		time.Sleep(settleTime)
		t.notice("a login or refresh had an unknown outcome, so a session may yet appear, whose key is deleted")
	}
	t.awaitNewSessions(ctx)

	// Only a listed session leads to a login here. Grid opened it for 000000, so this is a sandbox.
	active, err := t.activeSessions(ctx)
	if err != nil && t.resultOf(stepLogIn).Status != passed {
		return "", fmt.Errorf("cannot tell whether a session is left on %s: %w", t.accountID(), err)
	}
	if err == nil && len(active) == 0 {
		if t.resultOf(stepLogIn).Status != passed {
			return "", skip("Grid lists no session")
		}
		return "Grid lists no session", nil
	}

	if err := t.endAllSessions(ctx); err != nil {
		return "", fmt.Errorf("%s: %w", t.describeLeft(ctx), err)
	}
	return "ended what was left; Grid lists no session", nil
}

// awaitNewSessions gives Grid's list time to show each held session that it has not shown yet.
// Logging out would not do, since that takes a session which is not listed to be over.
func (t *test) awaitNewSessions(ctx context.Context) {
	for _, device := range []*account.Account{t.here, t.elsewhere} {
		held, _ := device.Held() // a record that cannot be read holds none
		for _, h := range held {
			if t.everListed[h.Grid.ID] {
				continue
			}
			if _, err := t.awaitSession(ctx, h.Grid); err != nil {
				t.notice(h.Grid.ID + " was never seen listed, so it may be left until it expires")
			}
		}
	}
}

// endAllSessions returns nil only once Grid lists none.
func (t *test) endAllSessions(ctx context.Context) (err error) {
	device := t.here
	for try := range cleanUpTries {
		err = t.signedChange(ctx, device, func() error { return firstProblem(device.RevokeOthers(ctx, true)) })
		active, listErr := t.activeSessions(ctx)
		if listErr != nil {
			return listErr
		}
		if len(active) == 0 {
			return nil
		}
		// If this device has no key that works, a login on a new one may do better.
		// If that fails too, more logins would only leave more sessions.
		held, _ := device.Held() // a record that cannot be read holds none
		cannotSign := len(held) == 0 || grid.Refused(err, http.StatusUnauthorized, http.StatusForbidden)
		if try == 0 && cannotSign {
			device = t.newDevice("spare")
		}
	}
	if err == nil {
		return errors.New("Grid lists more each time that they are ended")
	}
	return err
}

// describeLeft names the sessions that could not be ended.
func (t *test) describeLeft(ctx context.Context) string {
	active, err := t.activeSessions(ctx)
	if err != nil || len(active) == 0 {
		return "sessions may be left on " + t.accountID() + " until they expire"
	}
	var ids []string
	var last time.Time
	for _, s := range active {
		ids = append(ids, s.ID)
		if s.ExpiresAt.After(last) {
			last = s.ExpiresAt
		}
	}
	return fmt.Sprintf("left at Grid until %s, with no key: %s (%s)",
		last.UTC().Format(time.RFC3339), view.Count(len(active), "session"), strings.Join(ids, ", "))
}

// deleteCustomer deletes the test's own customer if Grid can, and names what is left.
func (t *test) deleteCustomer(ctx context.Context) (string, error) {
	if t.customerInDoubt {
		found, _ := testcustomer.WaitFor(ctx, settleTime, func() (bool, error) { return t.findCustomer(ctx) })
		if !found {
			return "", skip("Grid may yet create the customer " + t.person.platformID + ", which would then stay")
		}
	}
	if t.customer.ID == "" {
		return "", skip("no customer was created")
	}
	left := "left at Grid: " + t.customer.ID + " (" + t.person.platformID + ")"
	if len(t.wallet) > 0 {
		left += ", with the wallet and credentials of " + t.accountID()
	}
	if t.resultOf(stepLeaveNoSession).Status == failed {
		return "", skip("kept, so that its sessions can still be ended; " + left)
	}

	var absent bool
	err := change(ctx, nil, func() error {
		request := grid.Request{Method: http.MethodDelete, Path: "/customers/" + url.PathEscape(t.customer.ID)}
		_, err := t.client.Do(ctx, request, nil)
		absent = t.watcher.routeWasAbsent(err)
		return err
	})
	// A 404 may mean no such route or no such customer, so even then it takes a look.
	patience := listLag
	if absent {
		patience = 0
	}
	var notFound bool
	deleted, lookErr := testcustomer.WaitFor(ctx, patience, func() (bool, error) {
		customer, err := t.client.Customer(ctx, t.customer.ID)
		notFound = grid.Refused(err, http.StatusNotFound, http.StatusGone)
		if notFound {
			return true, nil
		}
		return customer.Deleted(), err
	})
	switch {
	case notFound:
		return "Grid no longer finds " + t.customer.ID, nil
	case deleted:
		return t.customer.ID + " is deleted; Grid keeps a record of it, and gives no way to delete its wallet", nil
	case absent && lookErr != nil:
		return "", fmt.Errorf("Grid did not take the request, and looking for it failed: %w; perhaps %s", lookErr, left)
	case absent:
		return "", skip("this Grid gives no way to delete it; " + left)
	case err != nil:
		return "", fmt.Errorf("%w; %s", err, left)
	case lookErr != nil:
		return "", fmt.Errorf("Grid said that it is deleted, but that could not be checked: %w; perhaps %s", lookErr, left)
	default:
		return "", errors.New("Grid said that it is deleted, but still has it; " + left)
	}
}
