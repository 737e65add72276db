package auth

import (
	"context"
	"fmt"
	"slices"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// Remaining returns what is left of an account's credentials without targets.
// It is [ErrLastCredential] if the owner would have no way to log in, and
// [ErrAdminCredential] if a target is an administrator's.
func Remaining(all, targets []grid.Credential) ([]grid.Credential, error) {
	for _, c := range targets {
		if c.AdminReference != "" {
			return nil, fmt.Errorf("%s is %q's, and %w", c.ID, c.AdminReference, ErrAdminCredential)
		}
	}
	left := filter(all, func(c grid.Credential) bool { return !has(targets, c.ID) })
	if !slices.ContainsFunc(left, grid.Credential.Owners) {
		return nil, ErrLastCredential
	}
	return left, nil
}

// Revoke revokes targets, out of the account's credentials all. Grid may leave
// their sessions active, so unless keepSessions is set it then ends each that
// [Orphans] finds. A session of a credential that remains signs throughout.
//
// An error means that nothing was tried; otherwise one failure does not stop the rest.
func (a *Account) Revoke(ctx context.Context, all, targets []grid.Credential, keepSessions bool) (Report, error) {
	if _, err := Remaining(all, targets); err != nil {
		return Report{}, err
	}
	s := a.newSigning(need{without: targets})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return Report{}, err
	}

	var (
		report Report
		// gone are the targets that are revoked, or may be.
		gone []grid.Credential
	)
	seen := all
	for _, c := range targets {
		var result Revocation
		result, seen = s.removeCredentials(ctx, change{
			name:   "credentials revoke",
			target: credentialTarget(c),
			expect: payload.Revoke(c.Type),
			send:   func() error { return a.client.RevokeCredential(ctx, c.ID, s.stamp) },
		}, seen, []grid.Credential{c})
		report.Targets = append(report.Targets, result)
		if !OutcomeOf(result.Err).NotDone() {
			gone = append(gone, c)
		}
	}
	a.recheck(report.Targets, func(id string) bool { return has(seen, id) })
	if len(gone) == 0 {
		return report, nil
	}

	// Even sessions that are kept are listed, to forget the held ones that Grid has ended.
	report.Sessions, report.Err = s.sweep(ctx, gone, func(active []grid.Session, held []session.Session) []Ending {
		if keepSessions {
			return nil
		}
		return Orphans(active, held, all, gone)
	})
	return report, nil
}

// RevokeCredentials is [Account.Revoke] with one result for each target, which
// is an error too if the target is revoked and one of its sessions may not be.
//
// Deprecated: Use [Account.Revoke], whose report says what became of each session.
func (a *Account) RevokeCredentials(ctx context.Context, all, targets []grid.Credential) ([]Revocation, error) {
	report, err := a.Revoke(ctx, all, targets, false)
	for i, result := range report.Targets {
		problem := report.Err
		for _, e := range report.Sessions {
			if e.With == result.ID && e.Err != nil {
				problem = fmt.Errorf("%s: %w", e.ID, e.Err)
				break
			}
		}
		if result.Err == nil && problem != nil {
			// Only the text is kept, since the cause itself may say that nothing changed.
			report.Targets[i].Err = partial(fmt.Errorf("it is revoked, but its sessions may go on: %s", problem.Error()))
		}
	}
	return report.Targets, err
}

func has(credentials []grid.Credential, id string) bool {
	return slices.ContainsFunc(credentials, func(c grid.Credential) bool { return c.ID == id })
}

// filter returns those of all that fit.
func filter[T any](all []T, fits func(T) bool) []T {
	kept := all[:0:0] // nil only if all is
	for _, item := range all {
		if fits(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
