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
	// ours tells it from another new credential of its type, if the reply is lost.
	ours func(grid.Credential) bool
}

// prepareAdd lists the credentials and secures a session, before a ceremony or
// a token is spent on an add that could not be signed. The first credential of an
// account makes its wallet, and takes no session.
func (a *Account) prepareAdd(ctx context.Context) ([]grid.Credential, error) {
	before, err := a.Credentials(ctx)
	if err == nil && len(before) > 0 {
		_, err = a.authorize(ctx, intent{need: need{owner: true}, checked: true})
	}
	return before, err
}

// add adds a credential. If the reply is lost and the credential is found, recovered is true.
func (a *Account) add(ctx context.Context, n addition) (added grid.Credential, recovered bool, err error) {
	n.AccountID = a.ID()
	s := a.newSigning(need{owner: true})
	defer s.release()
	in := intent{name: "credentials add", target: string(n.Type), expect: n.expect, optional: len(n.before) == 0}
	found := func() {
		s.target = added.ID
		s.begin() // it belongs in the history even if it took no stamp
	}
	in.tookEffect = func() (bool, error) {
		after, err := a.Credentials(ctx)
		after = slices.DeleteFunc(after, func(c grid.Credential) bool {
			return c.Type != n.Type || c.AdminReference != "" || has(n.before, c.ID)
		})
		if i := slices.IndexFunc(after, n.ours); i >= 0 {
			added, recovered = after[i], true
			found()
		} else if len(after) > 0 {
			return false, fmt.Errorf("%s is new, but may not be this one", after[0].ID)
		}
		return recovered, err
	}
	err = s.do(ctx, in, func(s *signing) (err error) {
		if added, err = a.client.AddCredential(ctx, n.NewCredential, s.stamp); err == nil {
			found()
		} else if f, ok := errors.AsType[*grid.Fault](err); ok && !in.optional && !s.begun() && f.Outcome != grid.Unsettled {
			f.Outcome = grid.Unchanged // without a stamp, a wallet gains no credential
		}
		return err
	})
	return added, recovered, err
}
