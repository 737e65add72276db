package auth

import (
	"cmp"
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
	// isSecondTry marks a change that takes over the entry, and the line, of the refused try just before it.
	isSecondTry bool
	role        role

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
	// removal is set in place of look for a removal, which the lists that follow settle.
	removal *removal
	// session is the target of a session's removal.
	session SessionToEnd
	// onResult, if set, is called once Grid has returned the change, or look has found
	// it. It may add to the ledger's entry, or return an error that changes the outcome.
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

// enter returns the ledger's entry for a change.
func (a *Account) enter(c change) *entry {
	var e *entry
	switch {
	case c.isSecondTry:
		e = a.ledger.latest(a, c)
	case c.removal == nil:
		e = a.ledger.add(a, c.name, c.role)
	default:
		e = a.ledger.removalEntry(a, c.name, c.target.id, c.removal)
		if e.Outcome.NotDone() {
			// The last try is over, so this one has its own line in the history.
			e.Action = Action{AccountID: e.AccountID, Name: e.Name, Outcome: e.Outcome}
			e.inHistory = ""
		}
		e.Session = c.session.Session
		e.With = cmp.Or(e.With, c.session.With)
	}
	e.setTarget(c.target)
	return e
}

// begin starts one try at a change.
func (s *signing) begin(c change) {
	s.change = c
	s.entry = s.account.enter(c)
	s.stamps = 0
	s.landed = false
}

// attempt makes one try at a change, and leaves its outcome in the ledger.
func (s *signing) attempt(ctx context.Context, c change) error {
	s.begin(c)
	if err := s.prepare(ctx); err != nil {
		s.finish(err)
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

// leave is called just before a request that can take effect. From then on the outcome is unknown.
func (s *signing) leave() error {
	s.account.ledger.set(s.entry, Unknown, unknown(errors.New("it has been sent, and its outcome has not been seen")))
	return s.entry.writeLine()
}

// finish enters the outcome of a try that ended in err.
func (s *signing) finish(err error) {
	e := s.entry
	ledger := s.account.ledger
	if e.removal != nil {
		e.removal.noteReply(err, s.couldLand(), s.mayRefuseACopy(err))
		ledger.weigh(e)
		return
	}
	outcome := OutcomeOf(err)
	if s.landed && outcome != Unknown {
		outcome = Done
	}
	ledger.set(e, outcome, err)

	// A change that is not done has a line in the history only if it came
	// as far as a payload, was recorded before it was sent, or is a code that Grid refused.
	mayHaveHappened := !outcome.NotDone() && !s.change.recordOnlyIfStamped
	isRefusedCode := s.change.sendsCode && outcome == Refused
	if e.hasLine() || mayHaveHappened || isRefusedCode {
		e.amendLine()
	}
}

// prepare does what must come before anything is sent.
func (s *signing) prepare(ctx context.Context) error {
	switch s.change.stamp {
	case stampNeeded:
		return s.acquire(ctx)
	case noStamp:
		if err := s.leave(); err != nil {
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
	case c.look == nil || s.landed:
		return err
	case s.mayRefuseACopy(err) && s.couldLand():
		return s.checkRefusal(ctx, err)
	default:
		return grid.Resolve(ctx, err, c.look)
	}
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
		existsAlready := strings.HasSuffix(e.Code, "_ALREADY_EXISTS") || strings.Contains(e.Message, "is already")
		return s.change.removal != nil || existsAlready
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
	if err != nil {
		const message = "%w, as it would a second copy; then, on checking: %s"
		return unknown(fmt.Errorf(message, details.TextOf(refusal), err.Error()))
	}
	s.entry.mayBeCopy = grid.Refused(refusal, http.StatusUnauthorized, http.StatusBadRequest)
	return refusal
}

// errReplyUnchanged is for a success whose object is as it was before.
func errReplyUnchanged() error {
	return unknown(errors.New("Grid accepted the request, but its reply does not show the change"))
}
