package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
	"gridauth/pkg/session"
)

// sandboxSignature is what Grid's hosted sandbox takes in place of a stamp.
const sandboxSignature = "sandbox-valid-signature"

// A signing makes one change, or several in a row. From acquire to release it
// holds a session's key, and the account's lock, so that no other process
// refreshes that session away.
type signing struct {
	account *Account
	// need says which sessions may sign.
	need need
	// checkFirst asks Grid whether the session is active before it is used. It is for
	// a change that would waste a code or a ceremony on a dead session, or never find out.
	checkFirst bool

	locked *session.Locked
	signer *signer
	// pending is set while a session is being opened, which only this signer can do.
	pending *session.PendingKey

	// change is the one that is under way, and stamps counts those made for it.
	change change
	stamps int
	// landed is set once Grid has made the change. A failure after that leaves it done.
	landed bool
	// entry is the change's, in the ledger.
	entry *entry
}

func (a *Account) newSigning(n need) *signing { return &signing{account: a, need: n} }

func (s *signing) lock(ctx context.Context) (err error) {
	if s.locked == nil {
		s.locked, err = s.account.lock(ctx)
	}
	return err
}

// acquire takes the lock and chooses the signer, unless it has them. A session of
// this account comes first, and then one of the wallet's other accounts.
func (s *signing) acquire(ctx context.Context) error {
	if s.signer != nil {
		return nil
	}
	if err := s.lock(ctx); err != nil {
		return err
	}
	if err := s.chooseFromRecord(ctx); err != nil || s.signer != nil {
		return err
	}
	found, err := s.borrow(ctx)
	if err != nil {
		return err
	}
	if found {
		if err := s.chooseFromRecord(ctx); err != nil || s.signer != nil {
			return err
		}
	}
	return s.account.noSession(ctx, s.need)
}

// chooseFromRecord sets the signer, if the locked record has a session that may sign.
func (s *signing) chooseFromRecord(ctx context.Context) (err error) {
	a := s.account
	if s.checkFirst && len(s.locked.Sessions) > 0 {
		s.checkFirst = false
		_, err := a.sync(ctx, s.locked)
		if errors.Is(err, context.Canceled) {
			return err
		}
		if err != nil {
			a.config.Notify("could not check that the session is still active: " + err.Error())
		}
	}
	s.signer, err = a.choose(ctx, s.locked, s.need)
	return err
}

func (s *signing) release() {
	if s.locked != nil {
		s.locked.Unlock()
	}
	s.locked = nil
	s.signer = nil
}

// withLiveSession calls try. If Grid refuses, and turns out no longer to know
// the session that signed, it forgets that session and calls try again.
func (s *signing) withLiveSession(ctx context.Context, try func() error) error {
	a := s.account
	for {
		err := try()
		if s.signer == nil || !rejectsSession(err) || s.targetIsGone() {
			return err
		}
		// No code tells a dead session from a bad request, but the list does.
		id := s.signer.Grid.ID
		seen, listErr := a.sync(ctx, s.locked)
		if listErr != nil || s.targetIsGone() {
			return err
		}
		if listed(seen.active, id) {
			return s.explainRefusal(ctx, err)
		}
		a.config.Notify(fmt.Sprintf("Grid no longer knows %s; forgetting that session", id))
		s.signer = nil
	}
}

// targetIsGone reports that the change is a removal, and that nothing is left of it to try again.
func (s *signing) targetIsGone() bool {
	return s.entry != nil && s.entry.removal != nil && s.entry.removal.isGone()
}

// explainRefusal is the error when Grid refuses a request that a live session signed.
// Grid does not promise to take a session of another of the wallet's accounts, so
// then a login on this one is what is missing.
func (s *signing) explainRefusal(ctx context.Context, refusal error) error {
	a := s.account
	e, _ := errors.AsType[*grid.Error](refusal)
	sessionsAccount := cmp.Or(s.signer.Grid.AccountID, s.locked.AccountID)
	if sessionsAccount == a.ID() || !e.Stamped || e.Status == http.StatusNotFound {
		return refusal
	}
	err := a.noSession(ctx, s.need)
	missing, ok := errors.AsType[*NoSessionError](err)
	if !ok {
		return err
	}
	missing.Reason = "this account needs a login of its own, since the session of " + sessionsAccount +
		" did not do; " + refusal.Error()
	isOwn := func(c grid.Credential) bool { return c.AccountID == a.ID() }
	if own := filter(missing.Logins, isOwn); len(own) > 0 {
		missing.Logins = own
	}
	return details.With(missing, details.Of(refusal))
}

// stamp is the [grid.Signer] of every flow, and the only code that makes a stamp:
// a session key's signature over Grid's payload.
func (s *signing) stamp(ctx context.Context, c grid.Challenge) (string, error) {
	if err := s.acquire(ctx); err != nil {
		return "", err
	}
	if err := s.approve(ctx, c); err != nil {
		return "", err
	}
	// Another process may have ended the session while a person read the payload.
	if err := s.acquire(ctx); err != nil {
		return "", err
	}

	s.note(c)
	if err := s.leave(); err != nil {
		return "", fmt.Errorf("nothing was signed, because the history cannot be written: %w", err)
	}
	s.stamps++
	if s.signer.key == nil {
		return sandboxSignature, nil
	}
	return s.signer.key.Stamp([]byte(c.PayloadToSign))
}

// unlockedWhile lets other processes use the account while a person is asked.
func (s *signing) unlockedWhile(ctx context.Context, ask func() error) error {
	if s.locked == nil {
		return ask()
	}
	if err := s.locked.Pause(ctx, ask); err != nil {
		return err
	}
	if s.pending != nil {
		return s.account.resumePending(ctx, s.locked, *s.pending)
	}
	if s.signer != nil && !holds(s.locked.Sessions, s.signer.Grid.ID) {
		s.signer = nil
	}
	return nil
}
