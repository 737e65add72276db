package grid

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"time"

	"gridauth/pkg/internal/details"
	"gridauth/pkg/internal/sleep"
)

const readAttempts = 4

// A message is one request of an exchange, which may be sent several times.
type message struct {
	Request
	stamp     string
	requestID string
	// byWallet reports that stamp is an EVM wallet's proof of ownership.
	byWallet bool
	// acts reports that this request, if it reaches Grid, may change something.
	acts bool
}

// fault reports that m ended in err after it may have reached Grid.
func (m message) fault(outcome Outcome, err error) *Fault {
	if !m.acts {
		outcome = Unchanged
	}
	return &Fault{Outcome: outcome, Err: err}
}

// refusesEveryCopy reports whether Grid must have refused the earlier copies of m too.
func (m message) refusesEveryCopy(e *Error) bool {
	return m.stamp == "" && e.Status == http.StatusBadRequest && m.isLastingRefusal != nil && m.isLastingRefusal(e)
}

// A delivery is the sending of one message, with what has happened to its copies so far.
type delivery struct {
	client  *Client
	message message
	// deadline is the whole exchange's. It moves if Grid begins the work.
	deadline *time.Time

	failures int
	waits    int
	// interim is PROCESSING or PENDING, if Grid has said that it has begun the work.
	interim string
	// busy reports that Grid has said that another change is settling.
	busy bool
	// unanswered reports that an earlier copy may have reached Grid, and we never got its result.
	unanswered bool
}

// The retries are our own, and no library's: whether a copy may have landed decides the outcome.

// send sends m until Grid gives a final 2xx or a reason to stop. It repeats a
// request only if it is a read, or if Grid said to: with PROCESSING or PENDING,
// with a rate limit, or with OPERATION_IN_PROGRESS.
func (c *Client) send(ctx context.Context, m message, deadline *time.Time) (reply, error) {
	d := &delivery{client: c, message: m, deadline: deadline}
	for {
		r, again, err := d.try(ctx)
		if err != nil {
			return reply{}, d.inDoubt(err)
		}
		if !again {
			return r, nil
		}
	}
}

// try sends the message once. If it is to be sent again, try waits until that is due.
func (d *delivery) try(parent context.Context) (r reply, again bool, err error) {
	c := d.client
	// The place is kept until the reply is judged, so that no request slips out ahead of a 429's pause.
	leave := c.takePlace(parent, d.deadline)
	defer leave()
	ctx, cancel := context.WithDeadline(parent, *d.deadline)
	defer cancel()
	if err := c.awaitTurn(ctx, *d.deadline); err != nil {
		return reply{}, false, d.gaveUp(err)
	}

	a := c.roundTrip(ctx, d.message)
	d.unanswered = d.unanswered || a.resent
	transient, failure := c.judge(ctx, d.message, a)
	interim := interimStatus(a.reply)
	switch {
	case a.err == nil && a.status == http.StatusTooManyRequests && !hasCode(failure, codeDailyLimit):
		d.waits++
		c.pause(a.header, d.waits)
		return reply{}, true, nil
	case a.err == nil && interim != "":
		return reply{}, true, d.awaitWork(parent, interim)
	case hasCode(failure, codeInProgress):
		return reply{}, true, d.awaitOtherChange(parent, failure)
	case failure == nil:
		return a.reply, false, nil
	}

	d.failures++
	mayRetry := transient && d.message.Method == http.MethodGet && d.failures < readAttempts
	if mayRetry && sleep.For(ctx, backoff(d.failures)) == nil {
		return reply{}, true, nil
	}
	if ctx.Err() != nil {
		return reply{}, false, d.gaveUp(failure)
	}
	if d.busy && Refused(failure, http.StatusUnauthorized) {
		return reply{}, false, refusedAfterBusy{failure}
	}
	return reply{}, false, failure
}

// awaitWork pauses before asking again about work that Grid has begun.
func (d *delivery) awaitWork(ctx context.Context, interim string) error {
	if d.interim == "" {
		later := time.Now().Add(d.client.config.ProcessingTimeout)
		if later.After(*d.deadline) {
			*d.deadline = later
		}
		d.client.config.OnWait(max(d.client.config.Timeout, d.client.config.ProcessingTimeout))
	}
	d.interim = interim
	d.unanswered = true
	d.waits++

	ctx, cancel := context.WithDeadline(ctx, *d.deadline)
	defer cancel()
	if err := sleep.For(ctx, backoff(d.waits)); err != nil {
		return d.gaveUp(err)
	}
	return nil
}

// awaitOtherChange pauses before trying again what Grid turned away as it was busy.
func (d *delivery) awaitOtherChange(ctx context.Context, refusal error) error {
	if !d.busy && d.interim == "" {
		d.client.config.OnWait(d.client.config.Timeout)
	}
	d.busy = true
	d.waits++

	// The last try must have time for its answer, or its outcome would be unknown.
	wait := backoff(d.waits)
	if time.Until(*d.deadline) >= 2*wait && sleep.For(ctx, wait) == nil {
		return nil
	}
	if ctx.Err() != nil {
		return d.gaveUp(ctx.Err())
	}
	err := fmt.Errorf("another change was still settling when time ran out: %w", refusal)
	return d.gaveUp(&Fault{Outcome: Unchanged, Err: err})
}

// gaveUp is the error when time runs out, or the caller cancels. If Grid had
// begun the work, it is [Unsettled].
func (d *delivery) gaveUp(err error) error {
	if d.interim == "" {
		return err
	}
	if errors.Is(err, context.Canceled) {
		return &Fault{Outcome: Unsettled, Err: err}
	}
	return &Fault{Outcome: Unsettled, Err: fmt.Errorf("Grid was still answering %s when time ran out", d.interim)}
}

// inDoubt is the error of a message whose last copy failed. That says nothing of an
// earlier copy, which may even have caused it, by using up the request id or by
// changing the account.
func (d *delivery) inDoubt(err error) error {
	if !d.unanswered || !d.message.acts {
		return err
	}
	if e, refused := errors.AsType[*Error](err); refused && d.message.refusesEveryCopy(e) {
		return err
	}
	if f, ok := errors.AsType[*Fault](err); ok && f.Outcome == Unsettled {
		return err
	}
	err = fmt.Errorf("Grid may have acted on the request; on its repeat: %w", withoutRefusal(err))
	return &Fault{Outcome: InFlight, Err: err}
}

// withoutRefusal returns err, or only its text and details if it has an [*Error] in it,
// which a caller would take to mean that nothing changed.
func withoutRefusal(err error) error {
	if _, refused := errors.AsType[*Error](err); refused {
		return details.TextOf(err)
	}
	return err
}

// judge turns anything but a 2xx into an error, and says whether another try might fare better.
func (c *Client) judge(ctx context.Context, m message, a attempt) (transient bool, failure error) {
	if a.err != nil {
		return c.judgeSilence(ctx, m, a)
	}
	if a.status/100 == 2 {
		return false, nil
	}
	if a.status/100 == 3 {
		return false, m.fault(Lost, fmt.Errorf("the server answered %d, a redirect, which is never followed", a.status))
	}

	outcome := Lost
	if a.status == http.StatusGatewayTimeout {
		outcome = InFlight // the gateway gave up, which does not stop Grid
	}
	e, raw, fromGrid := parseError(a.status, a.body)
	if !fromGrid {
		return a.status >= 500, m.fault(outcome, foreign(a.status, a.body))
	}
	if m.offReason != "" && saysTurnedOff(e, raw, m.offReason) {
		return false, fmt.Errorf("%w: %s", ErrUnsupported, e.describe())
	}
	if a.status/100 != 4 {
		return true, m.fault(outcome, withDetails(errors.New("Grid failed: "+e.describe()), raw))
	}
	e.Stamped = m.stamp != ""
	return false, withDetails(e, raw)
}

// judgeSilence is [Client.judge] for an attempt that brought no whole reply.
func (c *Client) judgeSilence(ctx context.Context, m message, a attempt) (transient bool, failure error) {
	outcome := Lost
	err := a.err
	if ctx.Err() != nil {
		outcome = InFlight
		err = ctx.Err()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("no answer within %v", c.config.Timeout)
	}
	if !a.sent {
		_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
		err = fmt.Errorf("cannot reach Grid at %s: %w", c.config.BaseURL, err)
		return !untrusted, &Fault{Outcome: Unchanged, Err: err}
	}
	pastLimit := errors.Is(err, errTooLarge) || errors.Is(err, errTooDeep)
	return !pastLimit, m.fault(outcome, fmt.Errorf("no usable reply from Grid: %w", err))
}
