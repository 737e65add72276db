package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
)

// prepareAdd lists the credentials and secures a session, before a ceremony or
// a token is spent on an add that could not be signed.
func (a *Account) prepareAdd(ctx context.Context) ([]grid.Credential, error) {
	before, err := a.Credentials(ctx)
	if err == nil {
		_, err = a.authorize(ctx, intent{checked: true})
	}
	return before, err
}

// add adds a credential to an account that had those in before. If the reply is
// lost, a new one that satisfies ours is the result, and recovered is true.
func (a *Account) add(ctx context.Context, n grid.NewCredential, before []grid.Credential, allowed activity, ours func(grid.Credential) bool) (added grid.Credential, recovered bool, err error) {
	n.AccountID = a.ID()
	var current *signing
	in := intent{name: "credentials add", target: string(n.Type), allowed: allowed}
	in.tookEffect = func() (bool, error) {
		after, err := a.Credentials(ctx)
		after = slices.DeleteFunc(after, func(c grid.Credential) bool {
			return c.Type != n.Type || slices.ContainsFunc(before, func(b grid.Credential) bool { return b.ID == c.ID })
		})
		if i := slices.IndexFunc(after, ours); i >= 0 {
			added, recovered, current.target = after[i], true, after[i].ID
		} else if len(after) > 0 {
			return false, fmt.Errorf("%s is new, but may not be this one", after[0].ID)
		}
		return recovered, err
	}
	err = a.signed(ctx, in, func(s *signing) (err error) {
		current = s
		if added, err = a.client.AddCredential(ctx, n, s.stamp); err == nil {
			s.target = added.ID
		}
		return err
	})
	return added, recovered, err
}
