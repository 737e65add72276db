package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A Revocation is what became of one target.
type Revocation struct {
	ID string
	// AlreadyGone reports a session or a delegated key that was over before it was revoked, which counts as done.
	AlreadyGone bool
	// Err is nil if the target is revoked.
	Err error
}

func failed(r Revocation) bool { return r.Err != nil }

// An Ending is a session that goes because something else is revoked, and what became of it.
type Ending struct {
	Revocation
	Session grid.Session
	// With is the id of the target that the session is likeliest to be of.
	With string
}

// A Report is what became of the targets of a revocation, and of their sessions.
type Report struct {
	Targets  []Revocation
	Sessions []Ending
	// Err, if set, says why there may be sessions beyond those.
	Err error
}

// Remaining returns what is left of an account's credentials without targets.
// It is [ErrLastCredential] if the owner would have no way to log in, and
// [ErrAdminCredential] if a target is an administrator's.
func Remaining(all, targets []grid.Credential) ([]grid.Credential, error) {
	if i := slices.IndexFunc(targets, func(c grid.Credential) bool { return c.AdminReference != "" }); i >= 0 {
		return nil, fmt.Errorf("%s is %q's, and %w", targets[i].ID, targets[i].AdminReference, ErrAdminCredential)
	}
	left := slices.DeleteFunc(slices.Clone(all), func(c grid.Credential) bool { return has(targets, c.ID) })
	if !slices.ContainsFunc(left, grid.Credential.Owners) {
		return nil, ErrLastCredential
	}
	return left, nil
}

func has(credentials []grid.Credential, id string) bool {
	return slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.ID == id })
}

// Revoke revokes targets, out of the account's credentials all. Grid may leave
// their sessions active, so unless keepSessions is set it then ends each that
// [Orphans] finds. A session of a credential that remains signs throughout.
//
// An error means that nothing was tried; otherwise one failure does not stop the rest.
func (a *Account) Revoke(ctx context.Context, all, targets []grid.Credential, keepSessions bool) (r Report, err error) {
	if _, err := Remaining(all, targets); err != nil {
		return r, err
	}
	s := a.newSigning(need{without: targets})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return r, err
	}
	var gone []grid.Credential
	for _, c := range targets {
		err := s.revokeCredential(ctx, c)
		if r.Targets = append(r.Targets, Revocation{ID: c.ID, Err: err}); err == nil || !definite(err) {
			gone = append(gone, c)
		}
	}
	if len(gone) > 0 {
		r.Sessions, r.Err = s.sweep(ctx, func(active []grid.Session, held []session.Session) []Ending {
			if keepSessions { // sweep still lists them, to forget the held ones that are over
				return nil
			}
			return Orphans(active, held, all, gone)
		})
	}
	return r, nil
}

// RevokeCredentials is [Account.Revoke] with one result for each target, which
// is an error too if the target is revoked and one of its sessions may not be.
func (a *Account) RevokeCredentials(ctx context.Context, all, targets []grid.Credential) ([]Revocation, error) {
	r, err := a.Revoke(ctx, all, targets, false)
	for i, target := range r.Targets {
		problem := r.Err
		if j := slices.IndexFunc(r.Sessions, func(e Ending) bool { return e.With == target.ID && e.Err != nil }); j >= 0 {
			problem = fmt.Errorf("%s: %w", r.Sessions[j].ID, r.Sessions[j].Err)
		}
		if target.Err == nil && problem != nil {
			r.Targets[i].Err = fmt.Errorf("it is revoked, but its sessions may go on: %v", problem) //nolint:errorlint // The cause would say that nothing changed.
		}
	}
	return r.Targets, err
}

func (s *signing) revokeCredential(ctx context.Context, c grid.Credential) error {
	a := s.account
	in := intent{name: "credentials revoke", target: credentialTarget(c), expect: credentialRemoval()}
	in.tookEffect = func() (bool, error) {
		left, err := a.Credentials(ctx)
		return !has(left, c.ID), err
	}
	in.done = func(s *session.State) { dropOTP(s, c.ID) }
	err := s.do(ctx, in, func(s *signing) error { return a.client.RevokeCredential(ctx, c.ID, s.stamp) })
	if err == nil {
		a.forgetKey(ctx, c)
	}
	return err
}

// forgetKey destroys the software key of a credential that is revoked, if this machine has it.
func (a *Account) forgetKey(ctx context.Context, c grid.Credential) {
	if c.PasskeyID != "" && a.config.Passkeys != nil {
		a.tidy(a.config.Passkeys.Forget(context.WithoutCancel(ctx), c.PasskeyID))
	}
	if c.Type == grid.EVMWallet && a.config.Wallets != nil {
		a.tidy(a.config.Wallets.Unbind(context.WithoutCancel(ctx), a.ID(), c.ID))
	}
}
