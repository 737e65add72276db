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
	r.Action = evm.Add
	r.AccountID = a.ID()
	r.Address, err = wallet.Address(ctx, r)
	if err != nil {
		return grid.Credential{}, err
	}
	n.Address = r.Address.String()
	n.expect = payload.AddWallet(r.Address)
	n.ours = named(r.Nickname, n.Address)
	signedOnce := false
	n.proveOwnership = func(ctx context.Context, message string) (string, error) {
		if err := evm.CheckOwnership(message, r.Address, a.ID()); err != nil {
			return "", fmt.Errorf("%w: %w", ErrUnexpectedPayload, err)
		}
		if signedOnce {
			a.config.Notify("the message that was signed has expired or been used up, so Grid has sent a new one to sign")
		}
		signedOnce = true
		signature, _, err := evm.Sign(ctx, wallet, r, message)
		return signature.String(), err
	}

	if software, ok := wallet.(*evm.Software); ok {
		n.destroyKey = func(ctx context.Context) error { return software.Forget(ctx, r.Address) }
	}
	c, _, err := a.add(ctx, n)
	if err == nil {
		a.bind(ctx, c, r.Address)
		return c, nil
	}
	if refusesType(err) {
		return c, fmt.Errorf("EVM wallets: it seems that %w: %w", grid.ErrUnsupported, err)
	}
	return c, err
}

// refusesType reports how an older Grid, which has no EVM wallets, refuses one. The
// address and the nickname are known to be good, so what it finds invalid is the type.
func refusesType(err error) bool {
	e, refused := errors.AsType[*grid.Error](err)
	if !refused || e.Code != "INVALID_INPUT" || e.Stamped {
		return false
	}
	return !slices.ContainsFunc(grid.Fields(err), func(f grid.FieldError) bool { return f.Field != "type" })
}

// named recognises a new credential by the nickname that it was given, or else by its default.
func named(nickname, byDefault string) func(grid.Credential) bool {
	return func(c grid.Credential) bool { return strings.EqualFold(c.Nickname, cmp.Or(nickname, byDefault)) }
}

// LoginEVMWallet logs in with a wallet, which signs Grid's payload once that is
// shown to be for the key just made. If r has an address, a signature by another
// is not sent.
func (a *Account) LoginEVMWallet(
	ctx context.Context, c grid.Credential, wallet evm.Wallet, r evm.Request,
) (session.Session, error) {
	r.Action = evm.Login
	r.AccountID = a.ID()
	r.Nickname = c.Nickname
	var signedBy evm.Address
	held, err := a.loginByChallenge(ctx, c, responder{
		ask: func(publicKey string) (grid.Challenge, error) {
			challenge, err := a.client.ChallengeWallet(ctx, c.ID, publicKey)
			if err != nil {
				return challenge, err
			}
			return challenge, namesAKey(challenge.PayloadToSign)
		},
		answer: func(challenge grid.Challenge) (grid.Proof, error) {
			signature, address, err := evm.Sign(ctx, wallet, r, challenge.PayloadToSign)
			signedBy = address
			return grid.Proof{Type: grid.EVMWallet, Signature: signature.String()}, err
		},
	})
	if err == nil {
		a.bind(ctx, c, signedBy)
	}
	if grid.Refused(err, http.StatusUnauthorized) && !signedBy.IsZero() {
		err = fmt.Errorf("%w; the signature was by %s", err, signedBy)
	}
	return held, err
}

// namesAKey refuses a login's payload that has no key for [payload.Check] to
// compare with ours. A sandbox or the user can let a session sign what is unknown,
// but not a wallet, whose signature may be good for money elsewhere.
func namesAKey(text string) error {
	if !payload.NamesKey(text) {
		const problem = "a wallet signs only a login that names the key just made"
		return fmt.Errorf("%w Grid's payload: %s", ErrUnexpectedPayload, problem)
	}
	return nil
}

// bind remembers a credential's address, which Grid does not list.
func (a *Account) bind(ctx context.Context, c grid.Credential, address evm.Address) {
	if a.config.Wallets != nil {
		a.warnUnsaved(a.config.Wallets.Bind(context.WithoutCancel(ctx), cmp.Or(c.AccountID, a.ID()), c.ID, address))
	}
}
