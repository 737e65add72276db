package auth

import (
	"context"
	"errors"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// Export returns the wallet's recovery phrase, sealed in transit to a key that
// lives only for this call. Whoever has the phrase has the money.
func (a *Account) Export(ctx context.Context) (mnemonic string, err error) {
	key, err := a.generate()
	if err != nil {
		return "", err
	}
	in := intent{name: "wallet export", target: a.ID(), allowed: exportWallet, fresh: key.Public()}
	err = a.signed(ctx, in, func(s *signing) error {
		bundle, err := a.client.Export(ctx, a.ID(), key.Public().Uncompressed(), s.stamp)
		if err != nil {
			return err
		}
		s.finish(nil) // Grid has exported the wallet, whatever we make of its reply
		envelope, err := a.trust("the export", bundle, walletkey.ExportSigner())
		if err == nil {
			mnemonic, err = key.OpenExport(envelope)
		}
		return err
	})
	if f, ok := errors.AsType[*grid.Fault](err); ok && f.Outcome != grid.Unsettled {
		// An export changes nothing, and one that went astray cannot be opened.
		f.Outcome = grid.Unchanged
	}
	return mnemonic, err
}

// SetPrivacy turns wallet privacy on or off.
func (a *Account) SetPrivacy(ctx context.Context, on bool) (account grid.Account, err error) {
	// Grid's example of this payload is a raw-payload signing.
	in := intent{name: "wallet privacy off", target: a.ID(), allowed: signRawPayload}
	if on {
		in.name = "wallet privacy on"
	}
	in.tookEffect = func() (done bool, err error) {
		if account, err = a.Lookup(ctx); err == nil && account.Private == nil {
			err = errors.New("Grid does not show the privacy setting")
		}
		return err == nil && *account.Private == on, err
	}
	err = a.signed(ctx, in, func(s *signing) (err error) {
		account, err = a.client.SetPrivacy(ctx, a.ID(), on, s.stamp)
		return err
	})
	return account, err
}

// Lookup returns the account as Grid lists it. No route gets one account by
// its id, so this reads the list until it comes to it.
func (a *Account) Lookup(ctx context.Context) (grid.Account, error) {
	for account, err := range a.client.Accounts(ctx, "") {
		if err != nil || account.ID == a.ID() {
			return account, err
		}
	}
	return grid.Account{}, a.unknown()
}

// SetContact changes the email address or the phone number of the account's
// customer, and with it the OTP credential that uses it. It needs a session
// only if there is such a credential.
func (a *Account) SetContact(ctx context.Context, customerID string, contact grid.Contact) (grid.Customer, error) {
	customer, err := a.client.Customer(ctx, customerID)
	if err != nil {
		return grid.Customer{}, err
	}
	var updated grid.Customer
	in := intent{name: "contact set", target: customerID, optional: true}
	in.tookEffect = func() (done bool, err error) {
		updated, err = a.client.Customer(ctx, customerID)
		if contact.Email != "" {
			return strings.EqualFold(updated.Email, contact.Email), err
		}
		return updated.PhoneNumber == contact.PhoneNumber, err
	}
	err = a.signed(ctx, in, func(s *signing) (err error) {
		if updated, err = a.client.SetContact(ctx, customer, contact, s.stamp); err == nil {
			s.begin() // it belongs in the history even if it took no stamp
		}
		return err
	})
	return updated, err
}
