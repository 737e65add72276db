package auth

import (
	"context"
	"slices"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
)

// Provision opens every account of the wallet that is waiting for the customer's
// stamp: see [grid.Account.ProvisioningRequired]. It needs a session only if Grid
// asks for one.
func (a *Account) Provision(ctx context.Context) (result grid.Provisioning, err error) {
	before, err := a.Wallet(ctx)
	if err != nil {
		return result, err
	}
	waiting := filter(before, grid.Account.ProvisioningRequired)
	s := a.newSigning(need{})
	defer s.release()

	c := change{name: "accounts provision", target: target{id: a.ID()}, stamp: stampIfAsked}
	c.expect = payload.Provision()
	c.send = func() (err error) {
		result, err = a.client.Provision(ctx, a.ID(), s.stamp)
		if err == nil && stillWaits(waiting, result.Accounts) {
			return errReplyUnchanged()
		}
		return err
	}
	c.look = func() (bool, error) {
		after, err := a.Wallet(ctx)
		if err != nil || stillWaits(waiting, after) {
			return false, err
		}
		result = grid.Provisioning{AccountIDs: []string{}, Currencies: []string{}, Accounts: after}
		for _, account := range waiting {
			result.AccountIDs = append(result.AccountIDs, account.ID)
			result.Currencies = append(result.Currencies, account.Currency())
		}
		return true, nil
	}
	if len(waiting) == 0 {
		c.look = nil // the account looks the same whatever becomes of the request
	}
	err = s.run(ctx, c)
	return result, err
}

// stillWaits reports whether one of the accounts waiting is still waiting in now.
func stillWaits(waiting, now []grid.Account) bool {
	return slices.ContainsFunc(now, func(account grid.Account) bool {
		wasWaiting := slices.ContainsFunc(waiting, func(w grid.Account) bool { return w.ID == account.ID })
		return wasWaiting && account.ProvisioningRequired()
	})
}
