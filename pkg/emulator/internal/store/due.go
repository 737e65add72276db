package store

import (
	"bytes"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// Schedule saves a quote's transaction, which is next due to change at a time.
func (s *State) Schedule(t *model.Transaction, at time.Time) {
	t.Quote.DueAt = at
	s.Ledger().SaveTransaction(t)
	key := slices.Concat([]byte(dueEntry), encodePosition(Position{Created: at.Unix(), Serial: t.Serial}))
	s.Ledger().entries.put(key, encodePosition(positionOfTransaction(t)))
	if s.NextDue.IsZero() || at.Before(s.NextDue) {
		s.NextDue = at
	}
}

// IsAnyDue reports whether [State.TakeDue] may have something. It reads only the platform.
func (s *State) IsAnyDue(now time.Time) bool {
	return !s.NextDue.IsZero() && !now.Before(s.NextDue)
}

// TakeDue takes the transaction that was due first off the schedule. It returns nil if none is due.
func (s *State) TakeDue(now time.Time) *model.Transaction {
	ledger := s.Ledger()
	for {
		next := ledger.entries.keysFrom([]byte(dueEntry))
		key := next()
		if !bytes.HasPrefix(key, []byte(dueEntry)) || len(key) != len(dueEntry)+positionSize {
			s.NextDue = time.Time{}
			return nil
		}
		s.NextDue = time.Unix(decodePosition(key[len(dueEntry):]).Created, 0).UTC()
		if now.Before(s.NextDue) {
			return nil
		}
		t := ledger.transactionAt(ledger.entries.get(key))
		ledger.entries.remove(key)
		if t.Quote == nil {
			return nil // The database is damaged, which the ledger has reported.
		}
		// An entry is out of date if the quote was paid before it could expire.
		if t.Quote.DueAt.Equal(s.NextDue) {
			return t
		}
	}
}
