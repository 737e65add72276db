package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/passkey"
	"gridauth/pkg/session"
)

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
	c := grid.NewCredential{Type: grid.EmailOTP, AdminReference: admin.Reference, Nickname: admin.Nickname, Contact: grid.Contact{Email: admin.Email}}
	var address evm.Address
	byDefault := admin.Email
	switch {
	case admin.Reference == "":
		return grid.Credential{}, errors.New("an administrator needs a reference")
	case admin.Passkey != nil:
		c.Type = grid.Passkey
		return a.addPasskey(ctx, c, admin.Passkey)
	case admin.Wallet != nil:
		address = admin.Wallet.Address()
		c.Type, c.PublicKey, byDefault = grid.EVMWallet, admin.Wallet.String(), address.String()
	}
	n, err := a.prepareAdd(ctx, c)
	if err != nil {
		return grid.Credential{}, err
	}
	n.expect, n.ours = adminAddition(c, address), named(c.Nickname, byDefault)
	added, _, err := a.add(ctx, n)
	if err == nil && admin.Wallet != nil {
		a.bind(ctx, added, address)
	}
	return added, err
}

// AdminCredentials returns those of all that are an administrator's.
func AdminCredentials(all []grid.Credential, reference string) []grid.Credential {
	return slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return reference == "" || c.AdminReference != reference })
}

// RemoveAdmin revokes every credential of an administrator, out of the account's
// credentials all. It then looks for their sessions, and ends any that Grid has
// left. Their own session signs only if this machine holds no other.
//
// An error means that nothing was tried. The report's one target is the reference.
func (a *Account) RemoveAdmin(ctx context.Context, all []grid.Credential, reference string) (r Report, err error) {
	theirs := AdminCredentials(all, reference)
	if len(theirs) == 0 {
		return r, fmt.Errorf("the account has no administrator %q", reference)
	}
	s := a.newSigning(need{without: theirs})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return r, err
	}
	in := intent{name: "admins remove", target: target{reference, "ADMINISTRATOR", theirs[0].Nickname}, expect: toRemoveAdmin.about()}
	in.tookEffect = func() (bool, error) {
		left, err := a.Credentials(ctx)
		return len(AdminCredentials(left, reference)) == 0, err
	}
	in.done = func(s *session.State) {
		for _, c := range theirs {
			dropOTP(s, c.ID)
		}
	}
	err = s.do(ctx, in, func(s *signing) error { return a.client.RemoveAdmin(ctx, a.ID(), reference, s.stamp) })
	if r.Targets = []Revocation{{ID: reference, Err: err}}; err != nil {
		return r, nil // It was tried, so the error is the target's.
	}
	for _, c := range theirs {
		a.forgetKey(ctx, c)
	}
	r.Sessions, r.Err = s.sweep(ctx, func(active []grid.Session, held []session.Session) []Ending {
		return Orphans(active, held, all, theirs)
	})
	return r, nil
}
