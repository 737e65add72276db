package routes

import (
	"context"
	"strings"
	"time"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

// This file follows a payment from its execution to its end. As in Grid's
// sandbox, the last digits of the bank account's number choose that end.
const (
	failingBank   = "002"
	slowBank      = "003"
	returningBank = "005"

	slowBankTakes = 6 * time.Minute
	// returnedAfter is our figure. Grid gives none.
	returnedAfter = time.Minute
)

// payOut executes a quote whose checks have passed.
func (x *exchange) payOut(account *model.Account, t *model.Transaction) {
	now := x.timestamp()
	t.Quote.ExecutedAt = now
	t.Quote.DueAt = time.Time{}
	x.setStatus(t, "PROCESSING", now)

	number := account.BankNumberOf(t.Quote)
	if strings.HasSuffix(number, failingBank) {
		t.Quote.FailureReason = model.ExecutionFailed
		x.setStatus(t, "FAILED", now)
		return
	}
	account.SourceOf(t.Quote).Add(-t.Quote.Cost(), now)
	if strings.HasSuffix(number, slowBank) {
		x.Schedule(t, now.Add(slowBankTakes))
		return
	}
	x.setStatus(t, "COMPLETED", now)
	if strings.HasSuffix(number, returningBank) {
		x.Schedule(t, now.Add(returnedAfter))
	}
}

func (x *exchange) setStatus(t *model.Transaction, status string, at time.Time) {
	t.Quote.Status = status
	t.Quote.UpdatedAt = at
	x.Ledger().SaveTransaction(t)
	x.announcePayment(t)
}

// catchUp makes the changes that the clock has made due.
func (x *exchange) catchUp() {
	if !x.IsAnyDue(x.now) {
		return
	}
	if !x.writable {
		x.needsWrite = true
		return
	}
	for t := x.TakeDue(x.now); t != nil; t = x.TakeDue(x.now) {
		at := t.Quote.DueAt
		t.Quote.DueAt = time.Time{}
		switch t.Quote.Status {
		case "PENDING":
			x.setStatus(t, "EXPIRED", at)
		case "PROCESSING":
			x.setStatus(t, "COMPLETED", at)
		case "COMPLETED":
			x.AccountWith(t.CustomerID).SourceOf(t.Quote).Add(t.Quote.Cost(), at)
			t.Quote.FailureReason = model.PayoutReturned
			x.setStatus(t, "FAILED", at)
		}
	}
}

// Advance moves the clock, and makes the changes that are then due.
func (s *Server) Advance(ctx context.Context, d time.Duration) error {
	var x *exchange
	var refusal error
	err := s.store.Update(ctx, func(state *store.State) {
		refusal = state.Advance(d)
		x = &exchange{State: state, webhooks: s.webhooks, writable: true, now: time.Now().Add(state.ClockOffset)}
		x.catchUp()
		s.wakeWhenDue(x)
	})
	if err != nil {
		return err
	}
	s.sendEvents(x)
	return refusal
}

// wakeWhenDue sets the alarm, so that a webhook comes on time although no request does.
// It is called while the exchange has the state to itself, which guards the alarm too.
func (s *Server) wakeWhenDue(x *exchange) {
	if s.alarm != nil {
		s.alarm.Stop()
	}
	if s.webhooks.IsOn() && !x.NextDue.IsZero() {
		s.alarm = time.AfterFunc(x.NextDue.Sub(x.now), func() {
			_ = s.Advance(context.Background(), 0) // If this fails, so does the next request, which says why.
		})
	}
}

func (s *Server) sendEvents(x *exchange) {
	for _, event := range x.events {
		s.webhooks.Send(event)
	}
}
