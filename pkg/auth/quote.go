package auth

import (
	"context"
	"errors"
	"fmt"
	"time"

	"gridauth/pkg/auth/internal/payload"
	"gridauth/pkg/grid"
	"gridauth/pkg/internal/details"
	"gridauth/pkg/session"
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

func isDead(q grid.Quote) bool { return q.Status == quoteFailed || q.Status == quoteExpired }

// CheckQuote reports a quote that is in no state for [Account.ExecuteQuote].
func (a *Account) CheckQuote(q grid.Quote) error {
	switch {
	case q.Status == quoteWaiting:
		return ErrQuoteWaits
	case isPaid(q):
		// Every quote has a transaction id, so only the status shows that it was paid.
		return &QuoteError{Status: q.Status, Paid: true, TransactionID: q.TransactionID}
	case q.Status != quotePending:
		return &QuoteError{Status: q.Status, Dead: isDead(q)}
	case !q.ExpiresAt.IsZero() && !a.client.Now().Before(q.ExpiresAt):
		return &QuoteError{Status: q.Status, Dead: a.client.Now().After(q.ExpiresAt.Add(quoteSettles))}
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
	if err := a.CheckQuote(q); err != nil {
		return executed, err
	}
	s := a.newSigning(need{})
	s.checkFirst = true
	defer s.release()

	// sent reports that this try has marked the payment as sent.
	var sent bool
	c := change{name: "quote execute", target: target{id: q.ID}, expect: payload.Spend()}
	c.send = func() error {
		stamp, err := s.stamp(ctx, grid.Challenge{PayloadToSign: q.Payload()})
		if err != nil {
			return err
		}
		earlier, err := s.beginPayment(ctx, q.ID)
		if err != nil {
			return err
		}
		sent = !earlier.Sent
		executed, err = a.client.ExecuteQuote(ctx, q.ID, stamp, earlier.Refusals)
		switch {
		case err == nil && executed.Status == quotePending:
			return errReplyUnchanged()
		case earlier.Sent && OutcomeOf(err).NotDone():
			return unknown(fmt.Errorf("an earlier try may have paid, or may yet; this one failed: %w", details.TextOf(err)))
		}
		return err
	}
	c.look = func() (_ bool, err error) {
		executed, err = a.client.Quote(ctx, q.ID)
		return executed.Status != quotePending, err
	}
	c.onResult = func() error { return checkExecuted(executed) }

	err = s.withLiveSession(ctx, func() error {
		sent = false
		err := s.attempt(ctx, c)
		if sent && OutcomeOf(err).NotDone() {
			s.notePaymentNotMade(ctx, q.ID, err)
		}
		return err
	})
	if executed.Status == quotePending || OutcomeOf(err) == Unknown {
		executed = grid.Quote{}
	}
	return executed, err
}

// checkExecuted says whether a quote that is no longer pending has sent its money.
func checkExecuted(q grid.Quote) error {
	switch {
	case isPaid(q):
		return nil
	case q.Status == quoteWaiting:
		return partial(ErrQuoteWaits) // Grid has the stamp, and pays once the customer agrees
	case isDead(q):
		return &QuoteError{Status: q.Status, Dead: true}
	default:
		return unknown(fmt.Errorf("Grid took the stamp, but calls the quote %s", q.Status))
	}
}

// paymentOf returns the record's entry for a quote, adding one if need be.
func paymentOf(state *session.State, quoteID string) *session.Payment {
	for i := range state.Payments {
		if state.Payments[i].QuoteID == quoteID {
			return &state.Payments[i]
		}
	}
	state.Payments = append(state.Payments, session.Payment{QuoteID: quoteID})
	return &state.Payments[len(state.Payments)-1]
}

// beginPayment marks a payment as sent before it is, in case the process dies.
// It returns the entry as it was.
func (s *signing) beginPayment(ctx context.Context, quoteID string) (earlier session.Payment, err error) {
	err = s.updateOwn(ctx, func(state *session.State) {
		payment := paymentOf(state, quoteID)
		earlier = *payment
		payment.Sent = true
		payment.At = s.account.client.Now()
	})
	if err != nil {
		return earlier, fmt.Errorf("nothing was sent, because the payment cannot be recorded: %w", err)
	}
	return earlier, nil
}

// notePaymentNotMade records a try that surely did not pay, and ended in err. If
// Grid answered it with a 4xx, that is now stored under the try's Idempotency-Key.
func (s *signing) notePaymentNotMade(ctx context.Context, quoteID string, err error) {
	fault, _ := errors.AsType[*grid.Fault](err)
	rateLimited := fault != nil && fault.RetryAfter > 0
	s.account.warnUnsaved(s.updateOwn(ctx, func(state *session.State) {
		payment := paymentOf(state, quoteID)
		payment.Sent = false
		if OutcomeOf(err) == Refused || rateLimited {
			payment.Refusals++
		}
	}))
}
