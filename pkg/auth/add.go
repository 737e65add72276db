package auth

import (
	"context"
	"errors"
	"fmt"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/evm"
	"gridauth/pkg/grid"
)

// An addition is a credential that is about to be added.
type addition struct {
	grid.NewCredential
	// before are the credentials that the account had.
	before []grid.Credential
	// expect is the payload for a credential of the owner's.
	expect payload.Expectation
	// adminWallet is the address of an administrator's EVM wallet.
	adminWallet evm.Address
	// ours recognises it among the new credentials of its type, if the reply is lost.
	ours func(grid.Credential) bool
	// proveOwnership answers an EVM wallet's ownership challenge.
	proveOwnership func(ctx context.Context, message string) (string, error)
	// destroyKey, if set, destroys the software key that was made for it. It is called if the add surely failed.
	destroyKey func(context.Context) error
}

func (n addition) isAdmin() bool { return n.AdminReference != "" }

// need says who may sign: an administrator only for an administrator, since a
// credential of the owner's would outlast their removal.
func (n addition) need() need { return need{owner: !n.isAdmin()} }

// stampsNeeded is none for an account's first credential, which makes its wallet.
func (n addition) stampsNeeded() int {
	switch {
	case n.isAdmin():
		return 2
	case len(n.before) == 0:
		return 0
	default:
		return 1
	}
}

// expectAfter returns what the next payload must be, once Grid has accepted so many stamps.
func (n addition) expectAfter(stamps int) payload.Expectation {
	switch {
	case !n.isAdmin():
		return n.expect
	case stamps == 0:
		return payload.CreateAdmin(n.NewCredential, n.adminWallet)
	default:
		return payload.EmpowerAdmin(n.NewCredential, n.adminWallet)
	}
}

// prepareAdd lists the credentials and secures a session, before a ceremony or
// a token is spent on an add that could not be signed.
func (a *Account) prepareAdd(ctx context.Context, c grid.NewCredential) (n addition, err error) {
	n.NewCredential = c
	n.before, err = a.Credentials(ctx)
	if err != nil || len(n.before) == 0 {
		return n, err
	}
	s := a.newSigning(n.need())
	s.checkFirst = true
	_, err = s.authorize(ctx)
	return n, err
}

// add adds a credential. If the reply is lost and the credential is found, recovered is true.
func (a *Account) add(ctx context.Context, n addition) (added grid.Credential, recovered bool, err error) {
	n.AccountID = a.ID()
	s := a.newSigning(n.need())
	defer s.release()

	c := change{name: "credentials add", target: target{id: string(n.Type), kind: string(n.Type), nickname: n.Nickname}}
	if n.isAdmin() {
		c.name = "admins add"
	}
	if len(n.before) == 0 {
		c.stamp = stampIfAsked
	}
	began := a.client.Now()
	c.send = func() (err error) {
		added, err = a.client.AddCredential(ctx, n.NewCredential, s.signerFor(n))
		if n.isAdmin() && s.stamps > 0 && OutcomeOf(err) == Unknown {
			// The first stamp creates a user, which no list shows.
			const left = "the wallet may be left with a user for the administrator, who cannot sign until the second stamp"
			return fmt.Errorf("%w; %s", err, left)
		}
		return err
	}
	c.look = func() (_ bool, err error) {
		if s.stamps < n.stampsNeeded() {
			return false, nil
		}
		added, recovered, err = a.findAdded(ctx, n)
		if recovered && added.CreatedAt.Before(began.Add(-clockSlack)) {
			// A stale list can show a like credential that has since been removed.
			recovered, err = a.credentialExists(ctx, added.ID)
		}
		if !recovered {
			added = grid.Credential{}
		}
		return recovered, err
	}
	c.onResult = func() error {
		s.entry.setTarget(credentialTarget(added))
		return nil
	}

	err = s.run(ctx, c)
	if n.destroyKey != nil && s.entry.keyIsUseless() {
		a.warnUnsaved(n.destroyKey(context.WithoutCancel(ctx)))
	}
	if err == nil && n.Nickname != "" && added.Nickname != n.Nickname {
		a.config.Notify(fmt.Sprintf("Grid did not take the nickname %q, and calls it %q", n.Nickname, added.Nickname))
	}
	return added, recovered, err
}

// signerFor answers the challenges of an add: a wallet's own, and then those for a stamp.
func (s *signing) signerFor(n addition) grid.Signer {
	return func(ctx context.Context, c grid.Challenge) (string, error) {
		if !c.Ownership {
			s.change.expect = n.expectAfter(c.EarlierStamps)
			return s.stamp(ctx, c)
		}
		var signature string
		err := s.unlockedWhile(ctx, func() (err error) {
			signature, err = n.proveOwnership(ctx, c.PayloadToSign)
			return err
		})
		if errors.Is(err, ErrUnexpectedPayload) {
			s.entry.giveLine()
		}
		return signature, err
	}
}

// findAdded looks for n among the credentials that are new since it was prepared.
func (a *Account) findAdded(ctx context.Context, n addition) (c grid.Credential, found bool, err error) {
	all, err := a.Credentials(ctx)
	if err != nil {
		return c, false, err
	}
	fresh := filter(all, func(c grid.Credential) bool {
		return c.Type == n.Type && c.AdminReference == n.AdminReference && !has(n.before, c.ID)
	})
	for _, candidate := range fresh {
		if n.ours(candidate) {
			return candidate, true, nil
		}
	}
	if len(fresh) > 0 {
		return c, false, fmt.Errorf("%s is new, but may not be this one", fresh[0].ID)
	}
	return c, false, nil
}
