package selftest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// findAccount waits for the customer's account and its email credential, which Grid may take a moment to make.
func (t *test) findAccount(ctx context.Context) (string, error) {
	found, err := waitFor(ctx, t.flags.Timeout, func() (bool, error) {
		if err := t.readWallet(ctx); err != nil || len(t.wallet) == 0 {
			return false, err
		}
		return t.hasEmailCredential(ctx)
	})
	switch {
	case err != nil:
		return "", err
	case len(t.wallet) == 0:
		const message = "Grid listed no Global Account for the customer within %v; " +
			"check that the platform has Global Accounts, or wait longer with --timeout"
		return "", fmt.Errorf(message, t.flags.Timeout)
	case !found:
		return "", fmt.Errorf("%s had no email credential within %v", t.accountID(), t.flags.Timeout)
	}
	t.here = t.newDevice("here")
	t.elsewhere = t.newDevice("elsewhere")
	return "a wallet with " + view.Count(len(t.wallet), "account"), nil
}

// accountID is that of the account that the steps work on.
func (t *test) accountID() string { return t.wallet[0].ID }

// readWallet keeps the accounts that Grid says are the customer's. Those that wait to be provisioned go last.
func (t *test) readWallet(ctx context.Context) error {
	var open, waiting []grid.Account
	for listed, err := range t.client.Accounts(ctx, t.customer.ID) {
		switch {
		case grid.Refused(err, http.StatusNotFound):
			return nil // the customer itself may not be visible yet
		case err != nil:
			return err
		case listed.CustomerID != t.customer.ID:
			// Grid has ignored the filter, and this one is a stranger's.
		case listed.ProvisioningRequired():
			waiting = append(waiting, listed)
		default:
			open = append(open, listed)
		}
	}
	t.wallet = slices.Concat(open, waiting)
	return nil
}

// hasEmailCredential looks for the credential to log in with, under each of the wallet's accounts.
func (t *test) hasEmailCredential(ctx context.Context) (bool, error) {
	email := kind{credentialType: grid.EmailOTP}
	listings := 0
	for _, listed := range t.wallet {
		all, err := t.client.Credentials(ctx, listed.ID)
		if err != nil {
			return false, err
		}
		if c, found := email.findIn(all); found {
			t.added[email] = c
			listings++
		}
	}
	if listings == 0 && t.wallet[0].Status == "PENDING" {
		return t.addFirstCredential(ctx)
	}
	if listings == 0 {
		return false, nil
	}

	if len(t.wallet) > 1 {
		everywhere := listings == len(t.wallet)
		t.observed.ListedUnderEveryAccount = &everywhere
	}
	// A session may sign only for the account of its credential, so the steps work on that one.
	own := slices.IndexFunc(t.wallet, func(a grid.Account) bool { return a.ID == t.added[email].AccountID })
	if own > 0 {
		t.wallet[0], t.wallet[own] = t.wallet[own], t.wallet[0]
	}
	return true, nil
}

// addFirstCredential is for a platform that makes a wallet only at its first credential.
func (t *test) addFirstCredential(ctx context.Context) (added bool, err error) {
	here := t.newDevice("here")
	var c grid.Credential
	err = change(ctx, here, func() (err error) {
		c, err = here.AddOTP(ctx, "", grid.EmailOTP)
		return err
	})
	// In each of these cases, Grid was making the wallet by itself after all.
	stillMaking := hasCode(err, "WALLET_NOT_PROVISIONED")
	alreadyMade := errors.Is(err, auth.ErrCredentialExists) || hasCode(err, "EMAIL_OTP_CREDENTIAL_ALREADY_EXISTS")
	if stillMaking || alreadyMade || failure.NoSession(err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	t.added[kind{credentialType: grid.EmailOTP}] = c
	t.notice("it had no wallet until its first credential was added")
	return true, nil
}
