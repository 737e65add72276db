package emulator

import (
	"cmp"
	"math"
	"time"
)

// A Position is an account's place in every list, where the oldest customer is first. It never changes.
type storePosition struct {
	// Created is in Unix seconds.
	Created int64
	Serial  int
}

// PositionOf returns an account's position.
func storePositionOf(account *modelAccount) storePosition {
	return storePosition{Created: account.Customer.CreatedAt.Unix(), Serial: account.Serial}
}

// Compare orders two positions, as [cmp.Compare] does.
func (p storePosition) Compare(other storePosition) int {
	if p.Created != other.Created {
		return cmp.Compare(p.Created, other.Created)
	}
	return cmp.Compare(p.Serial, other.Serial)
}

// A Span is the positions from one to another, including both.
type storeSpan struct {
	From storePosition
	To   storePosition
}

// FullSpan returns the span that has every position.
func storeFullSpan() storeSpan {
	return storeSpan{
		From: storePosition{Created: math.MinInt64},
		To:   storePosition{Created: math.MaxInt64, Serial: math.MaxInt},
	}
}

// Contains reports whether a position is in the span.
func (s storeSpan) Contains(p storePosition) bool {
	return s.From.Compare(p) <= 0 && p.Compare(s.To) <= 0
}

// A Summary has the fields of a customer that a scan can filter by without reading the whole account.
type storeSummary struct {
	UpdatedAt    time.Time
	CustomerType string
	Region       string
	Currencies   []string
}

// SummaryOf returns an account's summary.
func storeSummaryOf(account *modelAccount) storeSummary {
	return storeSummary{
		UpdatedAt:    account.Customer.UpdatedAt,
		CustomerType: account.Customer.Type,
		Region:       account.Customer.Region,
		Currencies:   account.Customer.Currencies,
	}
}
