package auth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
)

// The statuses of a quote that decide what may be done with it.
const (
	quotePending    = "PENDING"
	quoteProcessing = "PROCESSING"
	quoteCompleted  = "COMPLETED"
	quoteWaiting    = "PENDING_AUTHORIZATION"
	quoteFailed     = "FAILED"
	quoteExpired    = "EXPIRED"
)

// quoteSettles is how long after its expiry a quote that Grid still calls PENDING
// is taken to be unpaid. Until then, a payment at the last moment may not show yet.
const quoteSettles = 5 * time.Minute

var (
	// ErrQuoteState reports a quote that cannot be executed, or that Grid did not send.
	ErrQuoteState = errors.New("this command sent nothing")
	// ErrQuoteWaits reports a quote whose money does not go until the customer authorises it.
	ErrQuoteWaits = errors.New("the money has not been sent: the quote waits for the customer's authorisation")
)

// A QuoteError reports a quote whose status or age rules out executing it. It is an [ErrQuoteState].
type QuoteError struct {
	// Status is Grid's.
	Status string
	// Paid reports that the money has been sent already, as TransactionID.
	Paid          bool
	TransactionID string
	// Dead reports that the quote has not been paid, and never will be. Only
	// then is it safe to pay with a new one.
	Dead bool
}

func (e *QuoteError) Error() string {
	switch {
	case e.Paid:
		return fmt.Sprintf("the quote was paid, and is %s already, so %v", e.Status, ErrQuoteState)
	case e.Status == quotePending:
		return fmt.Sprintf("the quote has expired, so %v", ErrQuoteState)
	default:
		return fmt.Sprintf("the quote is %s already, so %v", e.Status, ErrQuoteState)
	}
}

func (e *QuoteError) Unwrap() error { return ErrQuoteState }

func isPaid(q grid.Quote) bool { return q.Status == quoteProcessing || q.Status == quoteCompleted }

// payAction is the name of a payment in the history.
const payAction = "quote execute"

// isDead reports a quote that has not been paid, and never will be.
func (a *Account) isDead(q grid.Quote) bool {
	longExpired := !q.ExpiresAt.IsZero() && a.client.Now().After(q.ExpiresAt.Add(quoteSettles))
	return q.Status == quoteFailed || q.Status == quoteExpired || (q.Status == quotePending && longExpired)
}

// CheckQuote reports a quote that is in no state for [Account.ExecuteQuote]. If the
// quote shows what became of an earlier try to pay it, that goes into the history.
func (a *Account) CheckQuote(ctx context.Context, q grid.Quote) error {
	a.settlePayment(ctx, q)
	hasExpired := !q.ExpiresAt.IsZero() && !a.client.Now().Before(q.ExpiresAt)
	switch {
	case q.Status == quoteWaiting:
		return ErrQuoteWaits
	case isPaid(q):
		// Every quote has a transaction id, so only the status shows that it was paid.
		return &QuoteError{Status: q.Status, Paid: true, TransactionID: q.TransactionID}
	case q.Status != quotePending || hasExpired:
		return &QuoteError{Status: q.Status, Dead: a.isDead(q)}
	case q.Source.AccountID != a.ID() || q.Payload() == "":
		return fmt.Errorf("the quote has nothing for the Global Account %s to sign, so %w", a.ID(), ErrQuoteState)
	}
	return nil
}

// ExecuteQuote stamps a quote's payload, which must be a spend, and executes it.
// Only a nil error means that the money is on its way; with some others, the
// quote as it now stands is returned too.
//
// Grid gives its first answer to every repeat of an Idempotency-Key. So a try
// after a sure refusal has a new key, and a try after an unknown outcome has the same.
func (a *Account) ExecuteQuote(ctx context.Context, q grid.Quote) (executed grid.Quote, err error) {
	if err := a.CheckQuote(ctx, q); err != nil {
		return executed, err
	}
	s := a.newSigning(need{})
	s.checkFirst = true
	defer s.release()

	// sent reports that this try has marked the payment as sent.
	var sent bool
	pay := func() error {
		stamp, err := s.stamp(ctx, grid.Challenge{PayloadToSign: q.Payload()})
		if err != nil {
			return err
		}
		earlier, err := s.beginPayment(ctx, q.ID)
		if err != nil {
			return err
		}
		sent = true
		executed, err = a.client.ExecuteQuote(ctx, q.ID, stamp, earlier.Refusals)
		if err == nil && executed.Status == quotePending {
			return errReplyUnchanged()
		}
		return err
	}

	c := change{name: payAction, target: target{id: q.ID}, expect: payload.Spend()}
	c.send = func() error {
		earlier := s.earlierTry(q.ID)
		if earlier.PaidStatus != "" {
			// Another process has paid it while this one waited for its turn.
			return &QuoteError{Status: earlier.PaidStatus, Paid: true, TransactionID: earlier.TransactionID}
		}
		if !earlier.Sent {
			return pay()
		}
		s.entry.ID = earlier.ActionID
		err := pay()
		if OutcomeOf(err).NotDone() {
			s.stamps++ // the earlier try had one, so it can still land
			return unknown(fmt.Errorf("an earlier try may have paid, or may yet; this one failed: %w", details.TextOf(err)))
		}
		return err
	}
	c.look = func() (_ bool, err error) {
		executed, err = a.client.Quote(ctx, q.ID)
		return executed.Status != quotePending, err
	}
	c.onResult = func() error {
		// Grid has the stamp of a quote that waits, and pays once the customer agrees.
		s.landed = executed.Status == quoteWaiting
		return a.checkExecuted(executed)
	}
	err = s.withLiveSession(ctx, func() error {
		sent = false
		err := s.attempt(ctx, c)
		if sent {
			s.endPayment(ctx, q.ID, executed)
		}
		return err
	})
	if executed.Status == quotePending || s.entry.Outcome == Unknown {
		executed = grid.Quote{}
	}
	return executed, err
}

// checkExecuted says whether a quote that is no longer pending has sent its money.
func (a *Account) checkExecuted(q grid.Quote) error {
	switch {
	case isPaid(q):
		return nil
	case q.Status == quoteWaiting:
		return ErrQuoteWaits
	case a.isDead(q):
		return &QuoteError{Status: q.Status, Dead: true}
	default:
		return unknown(fmt.Errorf("Grid took the stamp, but calls the quote %s", q.Status))
	}
}
