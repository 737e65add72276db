package auth

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A try to pay outlives its process, so the record has a [session.Payment] for each quote.
// All the tries that may have paid one quote share one action in the history.

// An EarlierPayment is one whose outcome was unknown when its command ended.
type EarlierPayment struct {
	QuoteID string
	// At is when it was last tried.
	At time.Time
	// Quote is as Grid has it now. It has no id if it could not be read.
	Quote grid.Quote
	// Outcome is what is known now.
	Outcome Outcome
}

// EarlierPayments looks again at the account's payments whose outcome is unknown, other than that
// of the quote except. Each that Grid has settled is settled in the history, and is not returned again.
func (a *Account) EarlierPayments(ctx context.Context, except string) ([]EarlierPayment, error) {
	state, err := a.store.Read(ctx, a.ID())
	if err != nil {
		return nil, err
	}
	open := filter(state.Payments, func(p session.Payment) bool { return p.InDoubt() && p.QuoteID != except })
	quotes := make([]grid.Quote, len(open))
	inParallel(len(open), func(i int) {
		quotes[i], _ = a.client.Quote(ctx, open[i].QuoteID) // one that cannot be read stays unknown
	})

	var earlier []EarlierPayment
	for i, p := range open {
		outcome := Unknown
		if quotes[i].ID == p.QuoteID {
			outcome = a.settlePayment(ctx, quotes[i])
		}
		// A stored payment with no ActionID says only that it was sent, even if its command saw it paid.
		// So it is worth a mention only while its quote leaves it unknown.
		if p.ActionID != "" || outcome == Unknown {
			earlier = append(earlier, EarlierPayment{QuoteID: p.QuoteID, At: p.At, Quote: quotes[i], Outcome: outcome})
		}
	}
	return earlier, nil
}

// settlePayment returns what a quote shows of a try to pay it. If this machine
// has such a try in doubt, it writes that to the record and to the history.
func (a *Account) settlePayment(ctx context.Context, q grid.Quote) Outcome {
	outcome := Done
	switch {
	case a.isDead(q):
		outcome = Failed
	case !isPaid(q):
		return Unknown
	}
	inDoubt := func(p session.Payment) bool { return p.QuoteID == q.ID && p.InDoubt() }
	if record, _ := a.store.Peek(a.ID()); !slices.ContainsFunc(record.Payments, inDoubt) {
		return outcome
	}

	a.warnUnsaved(a.update(ctx, func(state *session.State) {
		payment := paymentOf(state, q.ID)
		if !payment.InDoubt() {
			return // another process has just settled it
		}
		if payment.ActionID != "" {
			e := a.enter(change{name: payAction, target: target{id: q.ID}, role: aside})
			e.ID = payment.ActionID
			e.SessionID = payment.SessionID
			a.ledger.set(e, outcome, nil)
			e.amendLine()
		}
		payment.Sent = outcome == Done
		notePaid(payment, q)
	}))
	return outcome
}

// notePaid marks a payment as made, if the quote shows that.
func notePaid(payment *session.Payment, q grid.Quote) {
	if isPaid(q) {
		payment.PaidStatus = q.Status
		payment.TransactionID = q.TransactionID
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

// earlierTry returns what the record has of a quote.
func (s *signing) earlierTry(quoteID string) session.Payment {
	record := s.locked.State
	if s.borrows() {
		record, _ = s.account.store.Peek(s.account.ID()) // if it cannot be read, beginPayment says so
	}
	record.Payments = slices.Clone(record.Payments)
	return *paymentOf(&record, quoteID)
}

// beginPayment marks a payment as sent before it is, in case the process dies.
// It returns the payment as it was.
func (s *signing) beginPayment(ctx context.Context, quoteID string) (earlier session.Payment, err error) {
	err = s.updateOwn(ctx, func(state *session.State) {
		payment := paymentOf(state, quoteID)
		earlier = *payment
		payment.Sent = true
		payment.At = s.account.client.Now()
		payment.ActionID = s.entry.ID
		payment.SessionID = s.entry.SessionID
	})
	if err != nil {
		return earlier, fmt.Errorf("nothing was sent, because the payment cannot be recorded: %w", err)
	}
	return earlier, nil
}

// endPayment copies the outcome of a try that was sent from the ledger to the record. If Grid
// answered it with a 4xx, that is now stored under the try's Idempotency-Key.
func (s *signing) endPayment(ctx context.Context, quoteID string, executed grid.Quote) {
	e := s.entry
	if e.Outcome == Unknown {
		return
	}
	fault, _ := errors.AsType[*grid.Fault](e.Cause)
	rateLimited := fault != nil && fault.RetryAfter > 0
	s.account.warnUnsaved(s.updateOwn(ctx, func(state *session.State) {
		payment := paymentOf(state, quoteID)
		payment.Sent = e.Outcome == Done
		notePaid(payment, executed)
		if e.Outcome == Refused || rateLimited {
			payment.Refusals++
		}
	}))
}
