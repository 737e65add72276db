package account

import (
	"cmp"
	"context"
	"errors"

	"gridauth/cmd/internal/failure"
	"gridauth/pkg/grid"
)

// OfferedLogins are the sessions that were opened on the way to something else. Nobody
// asked for them to stay, and whoever has this machine could use them, so they are ended.
type OfferedLogins struct {
	logins []offeredLogin
}

type offeredLogin struct {
	account   *Account
	sessionID string
}

// Add notes a session that a login of a has just opened.
func (o *OfferedLogins) Add(a *Account, sessionID string) {
	o.logins = append(o.logins, offeredLogin{account: a, sessionID: sessionID})
}

// End ends them all, even after an interrupt.
func (o *OfferedLogins) End(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx)
	var first error
	for _, login := range o.logins {
		first = cmp.Or(first, login.end(ctx))
	}
	o.logins = nil
	return first
}

func (l offeredLogin) end(ctx context.Context) error {
	// This is no part of what the command was asked to do, so it has a ledger of its own.
	config := l.account.Config
	config.SharedLedger = nil
	a := Open(grid.Account{ID: l.account.ID(), CustomerID: l.account.CustomerID()}, config)
	a.owner = l.account.owner

	entries, err := a.LogoutOf(ctx, l.sessionID)
	if err = cmp.Or(failure.OfEntries(entries), err); err != nil {
		// Only its words are kept: a doubt about this logout is none about the command.
		stillIn := errors.New("this machine may still be logged in to the account: " + err.Error())
		return failure.WithHint(stillIn, "log out: "+a.Scope.Suggest("logout"))
	}
	if len(entries) > 0 {
		a.UI.Notef("Logged out again.")
	}
	return nil
}
