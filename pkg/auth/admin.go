package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
)

// ErrNotBusiness reports an individual's account, where administrators are not to be had.
var ErrNotBusiness = errors.New("only a BUSINESS customer's account can have administrators")

// A NewAdmin is a credential for an administrator of a business's account, who
// can then sign for the wallet as the owner does. It has one of Email, Passkey and Wallet.
type NewAdmin struct {
	// Reference is the platform's own name for the administrator. Using one again
	// gives that administrator another credential.
	Reference string
	// Nickname is optional, except for a passkey.
	Nickname string

	Email   string
	Passkey passkey.Authenticator
	Wallet  *evm.PublicKey
}

// AddAdmin adds an administrator's credential, which takes two stamps. If it ends
// between them, the error is a [grid.Fault] that says what may be left.
func (a *Account) AddAdmin(ctx context.Context, admin NewAdmin) (grid.Credential, error) {
	if admin.Reference == "" {
		return grid.Credential{}, errors.New("an administrator needs a reference")
	}
	c := grid.NewCredential{
		Type:           grid.EmailOTP,
		AdminReference: admin.Reference,
		Nickname:       admin.Nickname,
		Contact:        grid.Contact{Email: admin.Email},
	}
	if admin.Passkey != nil {
		c.Type = grid.Passkey
		return a.addPasskey(ctx, c, admin.Passkey)
	}
	var address evm.Address
	defaultNickname := admin.Email
	if admin.Wallet != nil {
		c.Type = grid.EVMWallet
		c.PublicKey = admin.Wallet.String()
		address = admin.Wallet.Address()
		defaultNickname = address.String()
	}

	n, err := a.prepareAdd(ctx, c)
	if err != nil {
		return grid.Credential{}, err
	}
	n.adminWallet = address
	n.ours = named(c.Nickname, defaultNickname)
	added, _, err := a.add(ctx, n)
	if err == nil && admin.Wallet != nil {
		a.bind(ctx, added, address)
	}
	return added, err
}

// AdminCredentials returns those of all that are an administrator's.
func AdminCredentials(all []grid.Credential, reference string) []grid.Credential {
	return filter(all, func(c grid.Credential) bool { return reference != "" && c.AdminReference == reference })
}

// RemoveAdmin revokes every credential of an administrator, out of the account's
// credentials all. It then looks for their sessions, and ends any that Grid has
// left. Their own session signs only if this machine holds no other.
//
// It returns what [Account.Revoke] does. The first entry's target is the reference.
func (a *Account) RemoveAdmin(
	ctx context.Context, all []grid.Credential, reference string, keepSessions bool,
) ([]Entry, error) {
	theirs := AdminCredentials(all, reference)
	if len(theirs) == 0 {
		return nil, fmt.Errorf("the account has no administrator %q", reference)
	}
	listedUnder := cmp.Or(theirs[0].AccountID, a.ID())
	removal := credentialRemoval{
		change: change{
			name:   "admins remove",
			target: target{id: reference, kind: "ADMINISTRATOR", nickname: theirs[0].Nickname},
			expect: payload.RemoveAdmin(),
		},
		going: theirs,
		remove: func(ctx context.Context, sign grid.Signer) error {
			return a.client.RemoveAdmin(ctx, listedUnder, reference, sign)
		},
	}
	return a.removeCredentials(ctx, all, []credentialRemoval{removal}, keepSessions)
}
