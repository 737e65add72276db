package auth

import (
	"context"
	"errors"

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
	in := intent{name: "wallet export", target: target{id: a.ID()}, expect: toExport.about(newKey(key.Public()))}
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
	in := intent{name: "wallet privacy off", target: target{id: a.ID()}, expect: toSetPrivacy.about()}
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
