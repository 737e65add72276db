package passkey

import (
	"cmp"
	"context"
	"strings"

	"gridauth/pkg/grid"
)

// A Command is an [Authenticator] that hands each ceremony to another program.
type Command struct {
	// Run is given PublicKeyCredentialCreationOptionsJSON if ceremony is
	// "create", or PublicKeyCredentialRequestOptionsJSON if it is "get". It
	// returns the PublicKeyCredential as JSON.
	Run func(ctx context.Context, ceremony string, party RelyingParty, options []byte) ([]byte, error)
	// RelyingParty, if set, is also checked against the answer.
	RelyingParty RelyingParty
}

// Create implements [Authenticator].
func (c Command) Create(ctx context.Context, r Registration) (grid.Attestation, error) {
	return create(ctx, r, c.party().ID, c.perform)
}

// Get implements [Authenticator].
func (c Command) Get(ctx context.Context, l Login) (grid.Assertion, error) {
	return get(ctx, l, c.party().ID, c.perform)
}

func (c Command) party() RelyingParty { return cmp.Or(c.RelyingParty, localhost) }

func (c Command) perform(ctx context.Context, asked ceremony, accept acceptFunc) error {
	kind := strings.TrimPrefix(string(asked.kind), "webauthn.")
	credential, err := c.Run(ctx, kind, c.party(), asked.options)
	if err != nil {
		return err
	}
	return accept(credential, c.RelyingParty.Origin)
}
