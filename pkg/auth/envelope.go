package auth

import (
	"fmt"

	"gridauth/pkg/grid"
	"gridauth/pkg/walletkey"
)

// trust parses an envelope and, outside a sandbox, insists on its pinned signer.
func (a *Account) trust(what, bundle string, signer walletkey.PublicKey) (*walletkey.Envelope, error) {
	envelope, err := walletkey.ParseEnvelope(bundle)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	if a.config.EmulatorSigner != nil && grid.IsLoopback(a.config.Client.BaseURL()) {
		signer = *a.config.EmulatorSigner
	}
	if !a.config.Sandbox {
		if err := envelope.Verify(signer); err != nil {
			return nil, fmt.Errorf("%s %w: %w", what, ErrUntrusted, err)
		}
	}
	return envelope, nil
}
