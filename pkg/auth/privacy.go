package auth

import (
	"context"
	"errors"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
)

// SetPrivacy turns wallet privacy on or off.
func (a *Account) SetPrivacy(ctx context.Context, on bool) (account grid.Account, err error) {
	s := a.newSigning(need{})
	defer s.release()
	c := change{name: "wallet privacy off", target: target{id: a.ID()}, expect: payload.SetPrivacy()}
	if on {
		c.name = "wallet privacy on"
	}
	c.send = func() (err error) {
		account, err = a.client.SetPrivacy(ctx, a.ID(), on, s.stamp)
		if err == nil && account.Private != nil && *account.Private != on {
			return errReplyUnchanged()
		}
		return err
	}
	c.look = func() (_ bool, err error) {
		account, err = a.Lookup(ctx)
		if err != nil {
			return false, err
		}
		if account.Private == nil {
			return false, errors.New("Grid does not show the privacy setting")
		}
		return *account.Private == on, nil
	}
	err = s.run(ctx, c)
	return account, err
}
