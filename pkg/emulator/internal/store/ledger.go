package store

import (
	"bytes"
	"encoding/json"
	"iter"
	"math"
	"slices"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A Ledger has what a customer collects without end: transactions, and the replies that are stored under
// an Idempotency-Key. They are apart from the account, so that adding one costs the same however many there are.
//
// Unlike an account, what it returns is a copy. A change must be saved.
type Ledger struct {
	entries sortedMap
	// damaged is told of an entry that cannot be read.
	damaged func(error)
}

// A transaction's position puts the newest first.
func positionOfTransaction(t *model.Transaction) Position {
	return Position{Created: -t.CreatedAt.Unix(), Serial: math.MaxInt32 - t.Serial}
}

// TransactionsBetween returns the span of the transactions from one time to another. A zero time sets no bound.
func TransactionsBetween(start, end time.Time) Span {
	span := FullSpan()
	if !end.IsZero() {
		span.From.Created = -end.Unix()
	}
	if !start.IsZero() {
		span.To.Created = -start.Add(time.Second - 1).Unix() // Rounded up, since transactions have whole seconds.
	}
	return span
}

// SaveTransaction stores a change to a transaction. A new one goes to [State.AddTransaction].
func (l Ledger) SaveTransaction(t *model.Transaction) {
	position := encodePosition(positionOfTransaction(t))
	l.putJSON(slices.Concat([]byte(transactionEntry), position), t)
}

func (l Ledger) addTransaction(t *model.Transaction, platform *model.Platform) {
	t.Serial = platform.TransactionCount
	platform.TransactionCount++
	l.SaveTransaction(t)
	position := encodePosition(positionOfTransaction(t))
	l.entries.put(ledgerKey(idEntry, t.ID), position)
	l.entries.put(slices.Concat(ledgerKey(customerEntry, t.CustomerID), position), []byte{})
}

// Transaction returns the transaction with this id, or nil.
func (l Ledger) Transaction(id string) *model.Transaction {
	position := l.entries.get(ledgerKey(idEntry, id))
	if position == nil {
		return nil
	}
	return l.transactionAt(position)
}

// TransactionAt returns the transaction at a position that [Ledger.Transactions] gave.
func (l Ledger) TransactionAt(position Position) *model.Transaction {
	return l.transactionAt(encodePosition(position))
}

func (l Ledger) transactionAt(position []byte) *model.Transaction {
	t := &model.Transaction{}
	l.damaged(json.Unmarshal(l.entries.get(slices.Concat([]byte(transactionEntry), position)), t))
	l.damaged(t.Validate())
	return t
}

// Transactions yields, newest first, the positions in a span of a customer's transactions,
// or of everyone's if customerID is empty.
func (l Ledger) Transactions(customerID string, span Span) iter.Seq[Position] {
	prefix := []byte(transactionEntry)
	if customerID != "" {
		prefix = ledgerKey(customerEntry, customerID)
	}
	return func(yield func(Position) bool) {
		next := l.entries.keysFrom(slices.Concat(prefix, encodePosition(span.From)))
		for key := next(); bytes.HasPrefix(key, prefix) && len(key) == len(prefix)+positionSize; key = next() {
			position := decodePosition(key[len(prefix):])
			if !span.Contains(position) || !yield(position) {
				return
			}
		}
	}
}

// Replays returns the replies that are stored under a key.
func (l Ledger) Replays(key string) []model.Replay {
	var replays []model.Replay
	if stored := l.entries.get(ledgerKey(replayEntry, key)); stored != nil {
		l.damaged(json.Unmarshal(stored, &replays))
	}
	return replays
}

// AddReplay stores a reply.
func (l Ledger) AddReplay(replay model.Replay) {
	l.putJSON(ledgerKey(replayEntry, replay.Key), append(l.Replays(replay.Key), replay))
}

func (l Ledger) putJSON(key []byte, value any) {
	encoded, err := json.Marshal(value)
	l.damaged(err)
	l.entries.put(key, encoded)
}

// takeFrom moves into the ledger what an account held before version 4.
func (l Ledger) takeFrom(account *model.Account, platform *model.Platform) {
	for _, quote := range account.OldQuotes {
		l.addTransaction(model.TransactionOf(account.Customer.ID, quote), platform)
	}
	for _, replay := range account.OldReplays {
		l.AddReplay(*replay)
	}
	account.OldQuotes = nil
	account.OldReplays = nil
}

// takeLedger moves a snapshot's transactions and replies into the entries of a ledger.
func takeLedger(snapshot *model.Snapshot) *memoryMap {
	entries := &memoryMap{}
	for _, account := range snapshot.Accounts {
		entries.ledger().takeFrom(account, &snapshot.Platform)
	}
	for i, t := range snapshot.Transactions {
		entries.ledger().addTransaction(t, &snapshot.Platform)
		snapshot.Transactions[i] = nil // Otherwise it would be in memory twice.
	}
	snapshot.Transactions = nil
	return entries
}
