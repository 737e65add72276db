package auth

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"gridauth/pkg/grid"
)

// The statuses of a quote that decide what may be done with it.
const (
	quotePending    = "PENDING"
	quoteProcessing = "PROCESSING"
	quoteCompleted  = "COMPLETED"
	quoteWaiting    = "PENDING_AUTHORIZATION"
)

var (
	// ErrQuoteState reports a quote that cannot be executed, or that Grid did not send.
	ErrQuoteState = errors.New("this command sent nothing")
	// ErrQuoteWaits reports a quote whose money does not go until the customer authorises it.
	ErrQuoteWaits = errors.New("the money has not been sent: the quote waits for the customer's authorisation")
)

// CheckQuote reports a quote that is in no state for [Account.ExecuteQuote].
func (a *Account) CheckQuote(q grid.Quote) error {
	switch {
	case q.Status == quoteWaiting:
		return ErrQuoteWaits
	case q.Status != quotePending:
		return fmt.Errorf("the quote is %s already, so %w", q.Status, ErrQuoteState)
	case !q.ExpiresAt.IsZero() && !a.client.Now().Before(q.ExpiresAt):
		return fmt.Errorf("the quote has expired, so %w", ErrQuoteState)
	case q.Source.AccountID != a.ID() || q.Payload() == "":
		return fmt.Errorf("the quote has nothing for the Global Account %s to sign, so %w", a.ID(), ErrQuoteState)
	}
	return nil
}

// ExecuteQuote stamps a quote's payload, which must be a spend, and executes it.
// Only a nil error means that the money is on its way; with some others, the
// quote as it now stands is returned too.
func (a *Account) ExecuteQuote(ctx context.Context, q grid.Quote) (executed grid.Quote, err error) {
	if err := a.CheckQuote(q); err != nil {
		return executed, err
	}
	// The session is checked first, since Grid may repeat a refusal for the same Idempotency-Key.
	in := intent{name: "quote execute", target: target{id: q.ID}, checked: true, expect: toSpend.about()}
	err = a.signed(ctx, in, func(s *signing) error {
		stamp, err := s.stamp(ctx, grid.Challenge{PayloadToSign: q.Payload()})
		if err != nil {
			return err
		}
		executed, err = a.client.ExecuteQuote(ctx, q.ID, stamp)
		moved := func() (_ bool, err error) {
			executed, err = a.client.Quote(ctx, q.ID)
			return err == nil && executed.Status != quotePending, err
		}
		// net/http sends a request with an Idempotency-Key again if its connection
		// drops, so a conflict can be with our own first try.
		if grid.Refused(err, http.StatusConflict) {
			if done, _ := moved(); done {
				err = nil
			}
		}
		switch err = grid.Resolve(ctx, err, moved); {
		case err != nil:
			executed = grid.Quote{}
			return err
		case executed.Status == quoteProcessing || executed.Status == quoteCompleted:
			return nil
		case executed.Status == quoteWaiting:
			return ErrQuoteWaits
		case executed.Status == "FAILED" || executed.Status == "EXPIRED":
			return fmt.Errorf("the quote is now %s, so %w", executed.Status, ErrQuoteState)
		default:
			return &grid.Fault{Outcome: grid.InFlight, Err: fmt.Errorf("Grid took the stamp, but calls the quote %s", executed.Status)}
		}
	})
	return executed, err
}
