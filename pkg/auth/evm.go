package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// AddEVMWallet adds a wallet, which signs Grid's ownership message once that is
// shown to name it and this account. r gives the nickname and the address, if
// there are any yet, and the customer for a page to show. A software key is
// destroyed if the add surely failed, and kept if it may have worked.
func (a *Account) AddEVMWallet(ctx context.Context, wallet evm.Wallet, r evm.Request) (grid.Credential, error) {
	n, err := a.prepareAdd(ctx, grid.NewCredential{Type: grid.EVMWallet, Nickname: r.Nickname})
	if err != nil {
		return grid.Credential{}, err
	}
	r.Action, r.AccountID = evm.Add, a.ID()
	if r.Address, err = wallet.Address(ctx, r); err != nil {
		return grid.Credential{}, err
	}
	n.Address = r.Address.String()
	n.expect = payload.AddWallet(r.Address)
	n.ours = named(r.Nickname, n.Address)
	n.proveOwnership = func(ctx context.Context, message string) (string, error) {
		if err := evm.CheckOwnership(message, r.Address, a.ID()); err != nil {
			return "", fmt.Errorf("%w: %w", ErrUnexpectedPayload, err)
		}
		signature, _, err := evm.Sign(ctx, wallet, r, message)
		return signature.String(), err
	}
	c, _, err := a.add(ctx, n)
	if software, ok := wallet.(*evm.Software); ok && OutcomeOf(err).NotDone() {
		a.warnUnsaved(software.Forget(context.WithoutCancel(ctx), r.Address))
	} else if err == nil {
		a.bind(ctx, c, r.Address)
	}
	// The address and the nickname are known to be good, so what Grid finds invalid
	// must be the type: an older Grid has no EVM wallets.
	e, refused := errors.AsType[*grid.Error](err)
	otherField := slices.ContainsFunc(grid.Fields(err), func(f grid.FieldError) bool { return f.Field != "type" })
	if refused && e.Code == "INVALID_INPUT" && !e.Stamped && !otherField {
		err = fmt.Errorf("EVM wallets: it seems that %w: %w", grid.ErrUnsupported, err)
	}
	return c, err
}

// named recognises a new credential by the nickname that it was given, or else by its default.
func named(nickname, byDefault string) func(grid.Credential) bool {
	return func(c grid.Credential) bool { return strings.EqualFold(c.Nickname, cmp.Or(nickname, byDefault)) }
}

// LoginEVMWallet logs in with a wallet, which signs Grid's payload once that is
// shown to be for the key just made. If r has an address, a signature by another
// is not sent.
func (a *Account) LoginEVMWallet(ctx context.Context, c grid.Credential, wallet evm.Wallet, r evm.Request) (session.Session, error) {
	r.Action, r.AccountID, r.Nickname = evm.Login, a.ID(), c.Nickname
	var signer evm.Address
	held, err := a.loginByChallenge(ctx, c, responder{
		ask: func(publicKey string) (challenge grid.Challenge, err error) {
			if challenge, err = a.client.ChallengeWallet(ctx, c.ID, publicKey); err == nil {
				err = namesAKey(challenge.PayloadToSign)
			}
			return challenge, err
		},
		answer: func(challenge grid.Challenge) (_ grid.Proof, err error) {
			var signature evm.Signature
			signature, signer, err = evm.Sign(ctx, wallet, r, challenge.PayloadToSign)
			return grid.Proof{Type: grid.EVMWallet, Signature: signature.String()}, err
		},
	})
	if err == nil {
		a.bind(ctx, c, signer)
	} else if grid.Refused(err, http.StatusUnauthorized) && !signer.IsZero() {
		err = fmt.Errorf("%w; the signature was by %s", err, signer)
	}
	return held, err
}

// namesAKey refuses a login's payload that has no key for [payload.Check] to
// compare with ours. A sandbox or the user can let a session sign what is unknown,
// but not a wallet, whose signature may be good for money elsewhere.
func namesAKey(text string) error {
	if !payload.NamesKey(text) {
		return fmt.Errorf("%w Grid's payload: a wallet signs only a login that names the key just made", ErrUnexpectedPayload)
	}
	return nil
}

// bind remembers a credential's address, which Grid does not list.
func (a *Account) bind(ctx context.Context, c grid.Credential, address evm.Address) {
	if a.config.Wallets != nil {
		a.warnUnsaved(a.config.Wallets.Bind(context.WithoutCancel(ctx), a.ID(), c.ID, address))
	}
}
