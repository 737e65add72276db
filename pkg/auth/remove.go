package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
)

// A Revocation is what became of one target.
type Revocation struct {
	ID string
	// AlreadyGone reports a target that was over before it was revoked, which counts as done.
	AlreadyGone bool
	// Err is nil if the target has been seen to be gone.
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

// remove runs the removal of a credential, an administrator, a delegated key or a session.
func (s *signing) remove(ctx context.Context, c change) Revocation {
	send := c.send
	refused := false
	c.removes = true
	c.send = func() error {
		err := send()
		refused = OutcomeOf(err) == Refused
		return err
	}
	err := s.run(ctx, c)
	if err == nil {
		s.account.SeenGone(c.target.id)
	} else if OutcomeOf(err).NotDone() && s.account.removalIsUnknown(c.target.id) {
		err = unknown(fmt.Errorf("an earlier try may have revoked it, or may yet; this one failed: %w", details.TextOf(err)))
	}
	return Revocation{ID: c.target.id, AlreadyGone: refused && err == nil, Err: err}
}

// recheck takes back each success among results whose target is in the latest list after all.
func (a *Account) recheck(results []Revocation, isListed func(id string) bool) {
	for i, r := range results {
		if r.Err == nil && !r.AlreadyGone && isListed(r.ID) {
			results[i].Err = a.SeenAgain(r.ID)
		}
	}
}

// tellAlsoGone names what left the account's list during a removal, and was not
// its target. The payload has only Turnkey's ids, so this is the one way to
// notice that a stamp was spent on something else.
func (a *Account) tellAlsoGone(targetID string, others []string) {
	if len(others) > 0 {
		const message = "while %s was being revoked, this also left the account's list: %s"
		a.config.Notify(fmt.Sprintf(message, targetID, strings.Join(others, ", ")))
	}
}

// removeCredentials runs a removal of the credentials going, out of before. It
// returns the account's credentials as they were last seen.
func (s *signing) removeCredentials(
	ctx context.Context, c change, before, going []grid.Credential,
) (Revocation, []grid.Credential) {
	a := s.account
	after := before
	c.look = func() (bool, error) {
		latest, err := a.listCredentials(ctx)
		if err != nil {
			return false, err
		}
		if len(latest) == 0 {
			return false, errors.New("Grid lists no credential at all, though an account always keeps one")
		}
		after = latest
		for _, credential := range going {
			if has(after, credential.ID) {
				return false, nil
			}
		}
		return true, nil
	}
	c.done = forgetCodes(going)
	result := s.remove(ctx, c)

	var others []string
	for _, other := range before {
		if !has(after, other.ID) && !has(going, other.ID) {
			others = append(others, fmt.Sprintf("%s %s (%s)", other.Type, other.Nickname, other.ID))
		}
	}
	a.tellAlsoGone(result.ID, others)
	if result.Err == nil {
		for _, credential := range going {
			a.forgetKey(ctx, credential)
		}
	}
	return result, after
}

// forgetKey destroys the software key of a credential that is gone, if this machine has it.
func (a *Account) forgetKey(ctx context.Context, c grid.Credential) {
	ctx = context.WithoutCancel(ctx)
	if c.PasskeyID != "" && a.config.Passkeys != nil {
		a.warnUnsaved(a.config.Passkeys.Forget(ctx, c.PasskeyID))
	}
	if c.Type == grid.EVMWallet && a.config.Wallets != nil {
		a.warnUnsaved(a.config.Wallets.Unbind(ctx, cmp.Or(c.AccountID, a.ID()), c.ID))
	}
}
