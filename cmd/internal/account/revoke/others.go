package revoke

import (
	"context"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// Refreshes are the sessions on other devices, when one that was to be revoked
// had gone already. A refresh gives a session a new id, so it may be among them.
type Refreshes struct {
	account *account.Account
	others  []view.Session
	// err says why they could not be listed.
	err error
}

// FindRefreshes lists the sessions if any of results was already gone. If that list
// has one that results call revoked, it corrects results, so call it before they are printed.
func FindRefreshes(ctx context.Context, a *account.Account, results []auth.Revocation) Refreshes {
	found := Refreshes{account: a}
	if !slices.ContainsFunc(results, func(r auth.Revocation) bool { return r.AlreadyGone }) {
		return found
	}
	active, held, err := a.Sessions(ctx)
	found.err = err
	for _, v := range view.Sessions(active, held) {
		if !v.Extra.Held {
			found.others = append(found.others, v)
		}
		for i, r := range results {
			if r.ID == v.Object.ID && r.Err == nil && !r.AlreadyGone {
				results[i].Err = a.SeenAgain(r.ID)
			}
		}
	}
	return found
}

// Warn names the sessions, if there are any.
func (r Refreshes) Warn() {
	const lead = "a refresh gives a session a new id, so one that is gone may live on as another"
	a := r.account
	if r.err != nil {
		a.UI.Warn(lead + "; the sessions could not be listed: " + r.err.Error())
	}
	if len(r.others) == 0 {
		return
	}
	a.UI.Warn(lead + ". These are active on other devices:")
	List(a, r.others)
	a.UI.Tell("To end them all: " + a.Scope.Suggest("session revoke --others"))
}

// List names sessions on standard error, each with its whole id.
func List(a *account.Account, sessions []view.Session) {
	for _, v := range sessions {
		a.UI.Tell("  " + v.Object.ID)
		a.UI.Tell("    " + view.SessionLabel(v, a.Client.Now()))
	}
}
