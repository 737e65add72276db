package revoke

import (
	"context"
	"slices"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// WarnOfRefreshes names the sessions on other devices, if one that was to be
// revoked had gone already. A refresh gives a session a new id, so it may be
// one of them.
func WarnOfRefreshes(ctx context.Context, a *account.Account, results []auth.Revocation) {
	if !slices.ContainsFunc(results, func(r auth.Revocation) bool { return r.AlreadyGone }) {
		return
	}
	const lead = "a refresh gives a session a new id, so one that is gone may live on as another"
	active, held, err := a.Sessions(ctx)
	if err != nil {
		a.UI.Warn(lead + "; the sessions could not be listed: " + err.Error())
		return
	}
	var others []view.Session
	for _, v := range view.Sessions(active, held) {
		if !v.Extra.Held {
			others = append(others, v)
		}
	}
	if len(others) == 0 {
		return
	}
	a.UI.Warn(lead + ". These are active on other devices:")
	List(a, others)
	a.UI.Tell("To end them all: " + a.Scope.Suggest("session revoke --others"))
}

// List names sessions on standard error, each with its whole id.
func List(a *account.Account, sessions []view.Session) {
	for _, v := range sessions {
		a.UI.Tell("  " + v.Object.ID)
		a.UI.Tell("    " + view.SessionLabel(v, a.Client.Now()))
	}
}
