package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"net/url"
)

// An item is a member of a list that has pages.
type item interface {
	result
	id() string
}

func (a Account) id() string { return a.ID }

func (c Customer) id() string { return c.ID }

// A page is a list that must say whether it is the last, or a cut reply would
// pass for a whole list.
type page[T result] struct {
	list[T]
	// TotalCount is optional, and is kept raw so that a malformed one does not fail the page.
	TotalCount json.RawMessage `json:"totalCount"`
}

// A Page is one reply's part of a list.
type Page[T any] struct {
	Items []T
	// More reports that another page follows.
	More bool
	// Total is the length of the whole list, or zero if Grid does not say.
	Total int
}

func (p page[T]) missing() string {
	more := p.HasMore != nil && *p.HasMore
	return cmp.Or(p.list.missing(), lacks("hasMore", p.HasMore == nil), lacks("nextCursor", more && p.NextCursor == ""))
}

// pages yields the items of a list, page by page.
func pages[T item](ctx context.Context, c *Client, req Request, filter url.Values) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for p, err := range wholePages[T](ctx, c, req, filter) {
			if err != nil {
				var zero T
				yield(zero, err)
				return
			}
			for _, item := range p.Items {
				if !yield(item, nil) {
					return
				}
			}
		}
	}
}

// only leaves out the items that were not asked for, since Grid may ignore a filter.
func only[T item](items iter.Seq2[T, error], asked func(T) bool) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for item, err := range items {
			if (err != nil || asked(item)) && !yield(item, err) {
				return
			}
		}
	}
}

// wholePages yields a list's pages, with each item once.
func wholePages[T item](ctx context.Context, c *Client, req Request, filter url.Values) iter.Seq2[Page[T], error] {
	return func(yield func(Page[T], error) bool) {
		list := newListing[T](c, req, filter)
		for {
			p, err := list.next(ctx)
			if !yield(p, err) || err != nil || !p.More {
				return
			}
		}
	}
}
