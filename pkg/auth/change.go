package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
	"gridauth/pkg/internal/look"
	"gridauth/pkg/session"
)

// A change is one thing that Grid is asked to do. Every flow describes its own,
// and [signing.attempt] takes it along the one path:
//
//	record and sign → send → look at the account → record the outcome
type change struct {
	// name and target are for the history.
	name   string
	target target
	// recordOnlyIfStamped keeps a request out of the history unless it took a stamp.
	recordOnlyIfStamped bool

	stamp stampRule
	// expect is what each payload must look like.
	expect payload.Expectation
	// confirm is for a command that may sign anything. A person then judges each payload, and expect is unused.
	confirm Confirm

	// send makes the request. It gives Grid's challenges to [signing.stamp].
	send func() error
	// sendsCode marks a request with a one-time code. The history has it even if it is refused.
	sendsCode bool
	// answersChallenge marks a request that has no stamp, and uses up a request id or a code.
	answersChallenge bool

	// look reads the account, and reports whether it shows the change. It is nil if no read can tell.
	look func() (bool, error)
	// removes marks a removal, for which Grid's word is not enough: it must be seen.
	removes bool
	// onResult, if set, is called once Grid has returned the change, or look has found
	// it. It may add to the history's entry, or return an error that changes the outcome.
	onResult func() error

	// done updates this machine's record once the change is done.
	done func(*session.State)
}

// A stampRule says whether a change takes a stamp: a session key's signature over Grid's payload.
type stampRule int

const (
	// stampNeeded is for a change that Grid cannot make without one.
	stampNeeded stampRule = iota
	// stampIfAsked is for a change that Grid may make at the first request.
	stampIfAsked
	// noStamp is for a change that never takes one. It is recorded before it is sent.
	noStamp
)

// run makes a change with the best session, or with the next if that one has ended.
func (s *signing) run(ctx context.Context, c change) error {
	return s.withLiveSession(ctx, func() error { return s.attempt(ctx, c) })
}

// attempt makes one try at a change. [OutcomeOf] its error is the outcome.
func (s *signing) attempt(ctx context.Context, c change) error {
	s.change = c
	s.stamps = 0
	if err := s.prepare(ctx); err != nil {
		return err
	}

	err := s.settle(ctx, c.send())
	if err == nil && c.onResult != nil {
		err = c.onResult()
	}

	s.finish(err)
	if err == nil && c.done != nil && s.locked != nil {
		s.account.warnUnsaved(s.updateOwn(ctx, c.done))
	}
	return err
}

// prepare does what must come before anything is sent.
func (s *signing) prepare(ctx context.Context) error {
	switch s.change.stamp {
	case stampNeeded:
		return s.acquire(ctx)
	case noStamp:
		if err := s.record(); err != nil {
			return fmt.Errorf("nothing was sent, because the history cannot be written: %w", err)
		}
	case stampIfAsked:
	}
	return nil
}

// couldLand is asked after a request. It reports whether that request had all that
// it needs to take effect, which one that lacked its stamp did not.
func (s *signing) couldLand() bool { return s.stamps > 0 || s.change.stamp != stampNeeded }

// settle learns what became of a request that ended in err, by looking at the
// account wherever the reply alone does not tell.
func (s *signing) settle(ctx context.Context, err error) error {
	c := s.change
	if !s.couldLand() {
		err = provedUnchanged(err)
	}
	switch {
	case c.look == nil:
		return err
	case err == nil && c.removes:
		return s.confirmRemoval(ctx)
	case s.mayRefuseACopy(err) && (s.couldLand() || c.removes):
		return s.checkRefusal(ctx, err)
	default:
		return grid.Resolve(ctx, err, c.look)
	}
}

// confirmRemoval looks for what Grid says that it has removed.
func (s *signing) confirmRemoval(ctx context.Context) error {
	gone, err := look.Until(ctx, s.change.look)
	if gone {
		return nil
	}
	if err != nil {
		return unknown(fmt.Errorf("Grid said that it is revoked, but that could not be checked: %s", err.Error()))
	}
	stillListed := errors.New("Grid said that it is revoked, but still lists it")
	if s.couldLand() {
		return unknown(stillListed)
	}
	// Grid never asked for the stamp that the removal takes, so it cannot come later.
	s.begin()
	return stillListed
}

// mayRefuseACopy reports whether err is the refusal that a second copy of the
// request would get. A proxy may deliver a request twice, and pass on only the
// second answer: the request id is used, the target is gone, or it exists already.
func (s *signing) mayRefuseACopy(err error) bool {
	e, refused := errors.AsType[*grid.Error](err)
	if _, fault := errors.AsType[*grid.Fault](err); fault || !refused {
		return false
	}
	switch e.Status {
	case http.StatusUnauthorized:
		worksOnce := e.Stamped || s.change.answersChallenge
		wrongProof := strings.HasPrefix(e.Code, "WALLET_SIGNATURE_") || strings.Contains(e.Error(), "Invalid OTP code")
		return worksOnce && !wrongProof
	case http.StatusNotFound, http.StatusConflict:
		return true
	case http.StatusBadRequest:
		return s.change.removes || strings.HasSuffix(e.Code, "_ALREADY_EXISTS")
	default:
		return false
	}
}

// checkRefusal lets a refusal stand, unless the account shows the change.
func (s *signing) checkRefusal(ctx context.Context, refusal error) error {
	shown, err := look.Until(ctx, s.change.look)
	if shown {
		return nil
	}
	if err != nil && s.couldLand() {
		const message = "%w, as it would a second copy; then, on checking: %s"
		return unknown(fmt.Errorf(message, details.TextOf(refusal), err.Error()))
	}
	if s.couldLand() && grid.Refused(refusal, http.StatusUnauthorized, http.StatusBadRequest) {
		return copyRefusal{refusal}
	}
	return refusal
}

// A copyRefusal is a refusal that a second copy of the request would get. It
// stands because no look showed the change, but each of those may have been stale.
type copyRefusal struct{ error }

func (c copyRefusal) Unwrap() error { return c.error }

// keyIsUseless reports whether a key that was made for a change may be destroyed, now that
// the change has ended in err. That cannot be undone, so it takes more proof than an exit code.
func keyIsUseless(err error) bool {
	_, mayHaveLanded := errors.AsType[copyRefusal](err)
	return OutcomeOf(err).NotDone() && !mayHaveLanded
}

// errReplyUnchanged is for a success whose object is as it was before.
func errReplyUnchanged() error {
	return unknown(errors.New("Grid accepted the request, but its reply does not show the change"))
}
