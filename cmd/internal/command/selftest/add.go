package selftest

import (
	"context"
	"errors"
	"net/http"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/auth"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
)

// adminReference is the platform's name for the test's one administrator.
const adminReference = "selftest-admin"

// findIn returns the credential of this kind. The account has one at most.
func (k kind) findIn(all []grid.Credential) (grid.Credential, bool) {
	for _, c := range all {
		isAdmins := c.AdminReference != ""
		if c.Type == k.credentialType && isAdmins == k.admin && c.Active() {
			return c, true
		}
	}
	return grid.Credential{}, false
}

// adding returns the step that adds a credential, and sees it listed.
func (t *test) adding(k kind) action {
	return func(ctx context.Context) (string, error) {
		if k.admin && t.noAdmins != "" {
			return "", skip(t.noAdmins)
		}
		var added grid.Credential
		err := t.signedChange(ctx, t.here, func() (err error) {
			if k.admin {
				added, err = t.addAdmins(ctx, k.credentialType)
			} else {
				added, err = t.addOwners(ctx, k.credentialType)
			}
			return err
		})
		if errors.Is(err, grid.ErrUnsupported) {
			return "", notOffered(refusalIn(err))
		}
		if k.credentialType == grid.SMSOTP && refusesSMS(err) {
			return "", notOffered(err)
		}
		if err != nil {
			return "", err
		}
		t.added[k] = added

		listed, err := testcustomer.WaitFor(ctx, listLag, func() (bool, error) {
			all, err := t.here.Credentials(ctx)
			return resolve.Has(all, added.ID), err
		})
		if err == nil && !listed {
			return "", errors.New("Grid said that it is added, but does not list it")
		}
		return "Grid lists it", err
	}
}

func (t *test) addOwners(ctx context.Context, credentialType grid.CredentialType) (grid.Credential, error) {
	switch credentialType {
	case grid.Passkey:
		return t.here.AddPasskey(ctx, "selftest passkey", t.passkeys)
	case grid.OAuth:
		c, _, err := t.here.AddOAuth(ctx, "", t.tokens())
		return c, err
	case grid.EVMWallet:
		wallet := &notingWallet{Wallet: t.wallets}
		c, err := t.here.AddEVMWallet(ctx, wallet, evm.Request{})
		t.addresses[c.ID] = wallet.address
		return c, err
	default:
		return t.here.AddOTP(ctx, "", credentialType)
	}
}

// A notingWallet remembers the address that it gave, which Grid does not list.
type notingWallet struct {
	evm.Wallet
	address evm.Address
}

func (w *notingWallet) Address(ctx context.Context, r evm.Request) (_ evm.Address, err error) {
	w.address, err = w.Wallet.Address(ctx, r)
	return w.address, err
}

func (t *test) addAdmins(ctx context.Context, credentialType grid.CredentialType) (grid.Credential, error) {
	admin := auth.NewAdmin{Reference: adminReference}
	switch credentialType {
	case grid.Passkey:
		admin.Nickname = "selftest admin passkey"
		admin.Passkey = t.passkeys
	case grid.EVMWallet:
		key, err := t.newWalletKey(ctx)
		if err != nil {
			return grid.Credential{}, err
		}
		admin.Wallet = &key
	default:
		admin.Email = t.person.email("admin")
	}
	c, err := t.here.AddAdmin(ctx, admin)
	if admin.Wallet != nil {
		t.addresses[c.ID] = admin.Wallet.Address()
	}
	return c, err
}

// newWalletKey makes a software wallet. A wallet shows its public key only in a signature.
func (t *test) newWalletKey(ctx context.Context) (evm.PublicKey, error) {
	const message = "gridauth selftest"
	address, err := t.wallets.Address(ctx, evm.Request{Action: evm.Add, AccountID: t.accountID()})
	if err != nil {
		return evm.PublicKey{}, err
	}
	signature, err := t.wallets.PersonalSign(ctx, evm.Request{Address: address}, message)
	if err != nil {
		return evm.PublicKey{}, err
	}
	return signature.Recover(message)
}

// refusesSMS reports how a Grid without SMS credentials refuses one: at once, and for its type.
func refusesSMS(err error) bool {
	refusal, refused := errors.AsType[*grid.Error](err)
	if !refused || refusal.Stamped || refusal.Status != http.StatusBadRequest {
		return false
	}
	return mentions(err, "type", "not supported", "unsupported", "not enabled")
}

// refusalIn returns Grid's own refusal out of err, or nil.
func refusalIn(err error) error {
	if refusal, refused := errors.AsType[*grid.Error](err); refused {
		return refusal
	}
	return nil
}

// rename gives the email credential a new nickname, and sees it listed.
func (t *test) rename(ctx context.Context) (string, error) {
	const nickname = "selftest email"
	email := kind{credentialType: grid.EmailOTP}
	err := change(ctx, t.here, func() error {
		_, err := t.here.Rename(ctx, t.added[email], nickname)
		return err
	})
	if errors.Is(err, grid.ErrUnsupported) {
		return "", notOffered(nil)
	}
	if err != nil {
		return "", err
	}
	listed, err := testcustomer.WaitFor(ctx, listLag, func() (bool, error) {
		all, err := t.here.Credentials(ctx)
		c, _ := email.findIn(all)
		return c.Nickname == nickname, err
	})
	if err == nil && !listed {
		return "", errors.New("Grid said that it is renamed, but lists the old nickname")
	}
	return "Grid lists the new nickname", err
}
