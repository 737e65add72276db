package auth

import (
	"context"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/walletkey"
)

// Export returns the wallet's recovery phrase, sealed in transit to a key that
// lives only for this call. Whoever has the phrase has the money.
func (a *Account) Export(ctx context.Context) (mnemonic string, err error) {
	key, err := a.generate()
	if err != nil {
		return "", err
	}
	s := a.newSigning(need{})
	defer s.release()

	var bundle string
	err = s.run(ctx, change{
		name:   "wallet export",
		target: target{id: a.ID()},
		expect: payload.Export(key.Public()),
		send: func() (err error) {
			bundle, err = a.client.Export(ctx, a.ID(), key.Public().Uncompressed(), s.stamp)
			// An export changes nothing, and nobody can open one that went astray.
			return provedUnchanged(err)
		},
	})
	if err != nil {
		return "", err
	}

	// Grid has exported the wallet, whatever we make of its reply.
	envelope, err := a.trust("the export", bundle, walletkey.ExportSigner())
	if err != nil {
		return "", err
	}
	return key.OpenExport(envelope)
}
