package auth

import (
	"cmp"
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
// [SessionsOfRevoked] finds. A session of a credential that remains signs throughout.
//
// It returns an entry for each target, and then one for each session. One failure does not
// stop the rest. An error means that nothing was tried, or that there may be more sessions.
func (a *Account) Revoke(ctx context.Context, all, targets []grid.Credential, keepSessions bool) ([]Entry, error) {
	if _, err := Remaining(all, targets); err != nil {
		return nil, err
	}
	var removals []credentialRemoval
	for _, c := range targets {
		remove := func(ctx context.Context, sign grid.Signer) error { return a.client.RevokeCredential(ctx, c.ID, sign) }
		removals = append(removals, credentialRemoval{
			change: change{name: "credentials revoke", target: credentialTarget(c), expect: payload.Revoke(c.Type)},
			going:  []grid.Credential{c},
			remove: remove,
		})
	}
	return a.removeCredentials(ctx, all, removals, keepSessions)
}

// A credentialRemoval is one request that removes credentials: one of the owner's, or all of an administrator's.
type credentialRemoval struct {
	change change
	going  []grid.Credential
	remove func(context.Context, grid.Signer) error
}

func (r credentialRemoval) evidence() *removal {
	evidence := &removal{list: credentialList, ask: r.remove}
	for _, c := range r.going {
		evidence.ids = append(evidence.ids, c.ID)
		if c.CreatedAt.After(evidence.createdAt) {
			evidence.createdAt = c.CreatedAt
		}
	}
	return evidence
}

// removeCredentials sends the removals, looks at the list, and then ends the sessions of what has gone.
func (a *Account) removeCredentials(
	ctx context.Context, all []grid.Credential, removals []credentialRemoval, keepSessions bool,
) ([]Entry, error) {
	var targets []grid.Credential
	for _, r := range removals {
		targets = append(targets, r.going...)
	}
	for _, c := range targets {
		a.addToWallet(c.AccountID) // Grid may list it, and its sessions, only there
	}
	s := a.newSigning(need{without: targets})
	defer s.release()
	if err := s.acquire(ctx); err != nil {
		return nil, err
	}
	var newJobs []session.Job
	if !keepSessions {
		var err error
		if newJobs, err = s.beginJobs(ctx, jobsToRevoke(targets)...); err != nil {
			return nil, err
		}
	}

	entries := make([]*entry, len(removals))
	for i, r := range removals {
		r.change.removal = r.evidence()
		entries[i] = s.remove(ctx, r.change)
	}
	a.confirmCredentials(ctx, entries, all, targets)

	// gone are the targets that are revoked, or may be.
	var gone, staying []grid.Credential
	for i, r := range removals {
		if entries[i].Outcome.NotDone() {
			staying = append(staying, r.going...)
		} else {
			gone = append(gone, r.going...)
		}
	}
	sessions, err := s.endSessionsOf(ctx, all, gone, keepSessions)
	s.release()

	finished := filter(newJobs, among(jobsToRevoke(staying)))
	for i, r := range removals {
		e := entries[i]
		if e.Outcome == Done {
			a.forgetCredentials(ctx, e, r.going)
		}
		if e.Outcome == Done && err == nil && allDone(sessions) {
			finished = append(finished, jobsToRevoke(r.going)...)
		}
	}
	a.finishJobs(ctx, among(finished))
	return snapshot(append(entries, sessions...)), err
}

// confirmCredentials looks for the entries' targets, and names any other of before that has gone too.
func (a *Account) confirmCredentials(ctx context.Context, entries []*entry, before, targets []grid.Credential) {
	var after []grid.Credential
	err := confirm(ctx, entries, func() (err error) {
		after, err = a.listCredentials(ctx)
		return err
	})
	if err != nil || len(after) == 0 {
		return // each entry that needed the look says so
	}
	var others []string
	for _, other := range before {
		if !has(after, other.ID) && !has(targets, other.ID) {
			others = append(others, fmt.Sprintf("%s %s (%s)", other.Type, other.Nickname, other.ID))
		}
	}
	a.tellAlsoGone(entries, others)
}

// endSessionsOf ends the sessions of the credentials gone, which were among all.
func (s *signing) endSessionsOf(ctx context.Context, all, gone []grid.Credential, keep bool) ([]*entry, error) {
	if len(gone) == 0 {
		return nil, nil
	}
	if !keep {
		return s.sweep(ctx, func(active []grid.Session, held []session.Session) []SessionToEnd {
			return SessionsOfRevoked(active, held, all, gone)
		})
	}
	// Grid may have ended this machine's own. If the list fails, the next command that signs finds out.
	isOfGone := func(h session.Session) bool { return has(gone, h.CredentialID) }
	if s.locked != nil && slices.ContainsFunc(s.locked.Sessions, isOfGone) {
		_, _ = s.account.sync(ctx, s.locked)
	}
	return nil, nil
}

// forgetCredentials drops what this machine has for credentials whose removal is done: codes and software keys.
func (a *Account) forgetCredentials(ctx context.Context, e *entry, credentials []grid.Credential) {
	hasCode := func(record session.State) bool {
		return slices.ContainsFunc(record.OTPs, func(o session.OTP) bool { return has(credentials, o.Credential.ID) })
	}
	a.updateWallet(context.WithoutCancel(ctx), hasCode, forgetCodes(credentials))

	withKeys := filter(credentials, a.mayHoldKey)
	if len(withKeys) == 0 {
		return
	}
	// A key cannot be made again, so a list that may be older than its credential is not proof enough.
	r := e.removal
	if r.sight != denied && r.isYoung(a.client.Now()) {
		r.noteAnswer(exists(ctx, r.ask))
		a.ledger.weigh(e)
		if r.sight != denied {
			return
		}
	}
	ctx = context.WithoutCancel(ctx)
	for _, c := range withKeys {
		if c.Type == grid.EVMWallet {
			a.warnUnsaved(a.config.Wallets.Unbind(ctx, cmp.Or(c.AccountID, a.ID()), c.ID))
		} else {
			a.warnUnsaved(a.config.Passkeys.Forget(ctx, c.PasskeyID))
		}
	}
}

// mayHoldKey reports whether this machine may have a credential's software key.
func (a *Account) mayHoldKey(c grid.Credential) bool {
	if c.Type == grid.EVMWallet {
		return a.config.Wallets != nil
	}
	return c.PasskeyID != "" && a.config.Passkeys != nil && a.config.Passkeys.Holds(c.PasskeyID)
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
