package selftest

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/view"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// findAccount has the customer's account opened, and waits for its email credential.
func (t *test) findAccount(ctx context.Context) (_ string, err error) {
	t.wallet, err = t.maker.OpenAccount(ctx, t.customer, t.flags.Timeout)
	if err != nil {
		return "", fmt.Errorf("%s was created, but no Global Account was found for it: %w", t.customer.ID, err)
	}
	t.noteOpening()

	found, err := testcustomer.WaitFor(ctx, t.flags.Timeout, func() (bool, error) {
		if err := t.readWallet(ctx); err != nil {
			return false, err
		}
		return t.hasEmailCredential(ctx)
	})
	if err != nil {
		return "", err
	}
	if !found {
		return "", fmt.Errorf("%s had no email credential within %v", t.accountID(), t.flags.Timeout)
	}
	t.here = t.newDevice("here")
	t.elsewhere = t.newDevice("elsewhere")
	return "a wallet with " + view.Count(len(t.wallet), "account"), nil
}

// noteOpening reports what it took to get an account. An account that came after a
// consent which Grid did not demand may only have been slow, so that shows nothing.
func (t *test) noteOpening() {
	progress := t.maker.Progress
	if progress.ConsentSent {
		t.notice("a made-up consent was sent first")
	} else if !progress.ConsentDemanded {
		t.observed.ConsentRequired = new(false)
	}
	if progress.Verification != "" {
		t.notice("its verification was " + progress.Verification)
	}
}

// accountID is that of the account that the steps work on.
func (t *test) accountID() string { return t.wallet[0].ID }

// readWallet reads the accounts again, since a new one's status changes. A list that lags takes none away.
func (t *test) readWallet(ctx context.Context) error {
	accounts, err := t.maker.Accounts(ctx, t.customer)
	if len(accounts) > 0 {
		t.wallet = accounts
	}
	return err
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
