package store

import (
	"cmp"
	"math"
	"time"

	"gridauth/pkg/emulator/internal/model"
)

// A Position is an account's place in every list, where the oldest customer is first. It never changes.
type Position struct {
	// Created is in Unix seconds.
	Created int64
	Serial  int
}

// PositionOf returns an account's position.
func PositionOf(account *model.Account) Position {
	return Position{Created: account.Customer.CreatedAt.Unix(), Serial: account.Serial}
}

// Compare orders two positions, as [cmp.Compare] does.
func (p Position) Compare(other Position) int {
	if p.Created != other.Created {
		return cmp.Compare(p.Created, other.Created)
	}
	return cmp.Compare(p.Serial, other.Serial)
}

// A Span is the positions from one to another, including both.
type Span struct {
	From Position
	To   Position
}

// FullSpan returns the span that has every position.
func FullSpan() Span {
	return Span{
		From: Position{Created: math.MinInt64},
		To:   Position{Created: math.MaxInt64, Serial: math.MaxInt},
	}
}

// Contains reports whether a position is in the span.
func (s Span) Contains(p Position) bool {
	return s.From.Compare(p) <= 0 && p.Compare(s.To) <= 0
}

// A Summary has the fields of a customer that a scan can filter by without reading the whole account.
type Summary struct {
	UpdatedAt    time.Time
	CustomerType string
	Region       string
	Currencies   []string
}

// SummaryOf returns an account's summary.
func SummaryOf(account *model.Account) Summary {
	return Summary{
		UpdatedAt:    account.Customer.UpdatedAt,
		CustomerType: account.Customer.Type,
		Region:       account.Customer.Region,
		Currencies:   account.Customer.Currencies,
	}
}
