package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// sandboxSignature is what Grid's hosted sandbox takes in place of a stamp.
const sandboxSignature = "sandbox-valid-signature"

// A Confirm is shown a payload and the session that would sign it. An error
// from it ends the action with nothing signed.
type Confirm func(ctx context.Context, payload string, signer session.Session) error

// An intent is what a command means to sign.
type intent struct {
	name   string // for the record
	target target
	need   need
	// checked first asks Grid whether the session is active. It is for an action that
	// would waste a code or a ceremony on a dead session, or would never find out.
	checked bool
	// optional marks a request that Grid may grant with no stamp.
	optional bool

	// expect is what each payload is held to, unless confirm stands in for that.
	expect  expectation
	confirm Confirm

	// tookEffect looks at the account when a reply is lost.
	tookEffect func() (bool, error)
	// done updates the record after success.
	done func(*session.State)
}

// A signing is a turn at signing for the account, for one intent or several in a
// row. From acquire to release it holds the account's lock, so that no other
// process refreshes its session away, and that session's key.
type signing struct {
	account *Account
	intent
	locked *session.Locked
	signer *signer
	action Action
}

func (a *Account) newSigning(n need) *signing { return &signing{account: a, intent: intent{need: n}} }

// signed is [signing.do] for an intent on its own.
func (a *Account) signed(ctx context.Context, in intent, call func(*signing) error) error {
	s := a.newSigning(in.need)
	defer s.release()
	return s.do(ctx, in, call)
}

// do runs call with the best session. If Grid refuses and turns out no longer to
// know that session, it forgets the session and tries the next.
func (s *signing) do(ctx context.Context, in intent, call func(*signing) error) error {
	a := s.account
	in.need = s.need
	s.intent = in
	for {
		if !s.optional {
			if err := s.acquire(ctx); err != nil {
				return err
			}
		}
		err := call(s)
		if s.tookEffect != nil {
			err = grid.Resolve(ctx, err, s.tookEffect)
		}
		s.finish(err)
		if s.signer == nil {
			return err
		}
		if err == nil && s.done != nil {
			s.done(&s.locked.State)
			a.tidy(a.save(ctx, s.locked))
		}
		if !rejectsSession(err) {
			return err
		}
		// No code tells a dead session from a bad request, but the list does.
		id := s.signer.Grid.ID
		if active, syncErr := a.sync(ctx, s.locked); syncErr != nil || listed(active, id) {
			return err
		}
		a.config.Notify(fmt.Sprintf("Grid no longer knows %s; forgetting that session", id))
		s.signer = nil
	}
}

// unsigned is [Account.signed] for a change that Grid makes with no stamp, and
// that belongs in the history all the same.
func (a *Account) unsigned(ctx context.Context, in intent, call func() error) error {
	in.optional = true
	return a.signed(ctx, in, func(s *signing) error {
		s.begin()
		if err := s.record(); err != nil {
			return fmt.Errorf("nothing was sent, because the history cannot be written: %w", err)
		}
		return call()
	})
}

func (s *signing) lock(ctx context.Context) (err error) {
	if s.locked == nil {
		s.locked, err = s.account.lock(ctx)
	}
	return err
}

// acquire takes the lock and chooses the signer, unless it has them.
func (s *signing) acquire(ctx context.Context) error {
	a := s.account
	if err := s.lock(ctx); err != nil {
		return err
	}
	if s.checked && len(s.locked.Sessions) > 0 {
		s.checked = false
		if _, err := a.sync(ctx, s.locked); errors.Is(err, context.Canceled) {
			return err
		} else if err != nil {
			a.config.Notify("could not check that the session is still active: " + err.Error())
		}
	}
	if s.signer == nil {
		chosen, err := a.choose(ctx, s.locked, s.need)
		if err != nil {
			return err
		}
		s.signer = chosen
	}
	return nil
}

func (s *signing) release() {
	if s.locked != nil {
		s.locked.Unlock()
	}
	s.locked, s.signer = nil, nil
}

// stamp is the [grid.Signer] of every flow, and the only code that makes a stamp.
func (s *signing) stamp(ctx context.Context, c grid.Challenge) (string, error) {
	if err := s.acquire(ctx); err != nil {
		return "", err
	}
	if s.confirm == nil {
		if err := s.account.approve(ctx, c.PayloadToSign, s.expect); err != nil {
			s.note(c)
			return "", err
		}
	} else {
		// Nobody holds the lock while a person reads.
		shown := s.signer.Session
		s.release()
		if err := s.confirm(ctx, c.PayloadToSign, shown); err != nil {
			return "", err
		}
		if err := s.acquire(ctx); err != nil {
			return "", err
		}
	}
	s.note(c)
	if err := s.record(); err != nil {
		return "", fmt.Errorf("nothing was signed, because the history cannot be written: %w", err)
	}
	if s.signer.key == nil {
		return sandboxSignature, nil
	}
	return s.signer.key.Stamp([]byte(c.PayloadToSign))
}

// note brings the action up to date with the challenge in hand.
func (s *signing) note(c grid.Challenge) {
	s.begin()
	if s.action.RequestID != "" {
		s.action.EarlierRequestIDs = append(slices.Clip(s.action.EarlierRequestIDs), s.action.RequestID)
	}
	s.action.RequestID, s.action.SessionID = c.RequestID, s.signer.Grid.ID
}
