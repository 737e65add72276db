package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
)

// An addition is a credential that is about to be added.
type addition struct {
	grid.NewCredential
	// before are the credentials that the account had.
	before []grid.Credential
	expect expectation
	// ours recognises it among the new credentials of its type, if the reply is lost.
	ours func(grid.Credential) bool
	// own answers an EVM wallet's ownership challenge.
	own func(ctx context.Context, message string) (string, error)
}

// need says who may sign: an administrator only for an administrator, since a
// credential of the owner's would outlast their removal.
func (n addition) need() need { return need{owner: n.AdminReference == ""} }

// prepareAdd lists the credentials and secures a session, before a ceremony or
// a token is spent on an add that could not be signed. The first credential of an
// account makes its wallet, and takes no session.
func (a *Account) prepareAdd(ctx context.Context, c grid.NewCredential) (n addition, err error) {
	n.NewCredential = c
	if n.before, err = a.Credentials(ctx); err == nil && len(n.before) > 0 {
		_, err = a.authorize(ctx, intent{need: n.need(), checked: true})
	}
	return n, err
}

// add adds a credential. If the reply is lost and the credential is found, recovered is true.
func (a *Account) add(ctx context.Context, n addition) (added grid.Credential, recovered bool, err error) {
	n.AccountID = a.ID()
	s := a.newSigning(n.need())
	defer s.release()
	in := intent{name: "credentials add", target: target{string(n.Type), string(n.Type), n.Nickname}, expect: n.expect, optional: len(n.before) == 0}
	needed, stamps := min(len(n.before), 1), 0
	if n.AdminReference != "" {
		in.name, needed = "admins add", 2
	}
	sign := func(ctx context.Context, c grid.Challenge) (signature string, err error) {
		if c.Ownership {
			s.release() // nobody holds the lock while a person signs
			if signature, err = n.own(ctx, c.PayloadToSign); errors.Is(err, ErrUnexpectedPayload) {
				s.begin()
			}
		} else if signature, err = s.stamp(ctx, c); err == nil {
			stamps++
		}
		return signature, err
	}
	found := func() {
		s.target = credentialTarget(added)
		s.begin() // it belongs in the history even if it took no stamp
	}
	in.tookEffect = func() (bool, error) {
		if stamps < needed {
			return false, nil
		}
		after, err := a.Credentials(ctx)
		after = slices.DeleteFunc(after, func(c grid.Credential) bool {
			return c.Type != n.Type || c.AdminReference != n.AdminReference || has(n.before, c.ID)
		})
		if i := slices.IndexFunc(after, n.ours); i >= 0 {
			added, recovered = after[i], true
			found()
		} else if len(after) > 0 {
			return false, fmt.Errorf("%s is new, but may not be this one", after[0].ID)
		}
		return recovered, err
	}
	err = s.do(ctx, in, func(*signing) (err error) {
		stamps = 0
		added, err = a.client.AddCredential(ctx, n.NewCredential, sign)
		switch f, _ := errors.AsType[*grid.Fault](err); {
		case err == nil:
			found()
		case f == nil || f.Outcome == grid.Unchanged:
		case stamps == 0 && needed > 0 && f.Outcome != grid.Unsettled:
			f.Outcome = grid.Unchanged // without a stamp, a wallet gains no credential
		case needed == 0 && (n.Type == grid.Passkey || n.Type == grid.EVMWallet):
			// Grid makes a wallet in the background, so an empty list proves nothing. If
			// this passed for a failure, the wallet's only key would be destroyed.
			f.Outcome = max(f.Outcome, grid.InFlight)
		case stamps > 0 && needed > 1:
			err = halfAdded(f)
		}
		return err
	})
	if err == nil && n.Nickname != "" && added.Nickname != n.Nickname {
		a.config.Notify(fmt.Sprintf("Grid did not take the nickname %q, and calls it %q", n.Nickname, added.Nickname))
	}
	return added, recovered, err
}

// halfAdded is the error of an administrator's add that ended after its first
// stamp. That stamp creates a user, which no list shows, so the outcome is unknown.
func halfAdded(cause *grid.Fault) error {
	const left = "the wallet may be left with a user for the administrator, who cannot sign until the second stamp"
	return &grid.Fault{Outcome: max(cause.Outcome, grid.InFlight), Err: errors.New(cause.Error() + "; " + left)}
}
