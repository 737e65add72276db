package contact

import (
	"context"
	"fmt"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
)

// endOldSessions ends the sessions that came through the old address, since changing it ends none of them.
func (c change) endOldSessions(ctx context.Context) (entries []auth.Entry, err error) {
	question := "End the sessions that came through the customer's old address?"
	if c.KeepSessions {
		question = "Keep the sessions that came through the customer's old address?"
	}
	err = c.Path.Run(ctx, c.account, account.Change{
		Question: question,
		Do: func() (err error) {
			entries, err = c.account.EndOldSessions(ctx, c.KeepSessions)
			return revoke.SessionsLeft(entries, err)
		},
	})
	if !c.UI.JSON() {
		revoke.TellSessions(c.UI, entries)
	}
	if err != nil {
		hint := "run this again, and it ends what is left: " + c.command()
		if failure.NoSession(err) {
			hint = "log in: " + c.account.Scope.Suggest("login") + "\nthen " + hint
		}
		err = failure.WithHint(fmt.Errorf("the contact is changed, but %w", err), hint)
	}
	return entries, err
}
