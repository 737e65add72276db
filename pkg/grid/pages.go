package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/http"
	"net/url"
	"strconv"
)

const (
	pageSize = "100" // Grid's largest
	// These end a list that never would, though its cursors never repeat.
	maxPages      = 100_000
	maxEmptyPages = 100
)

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
func pages[T result](ctx context.Context, c *Client, path string, filter url.Values) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for p, err := range wholePages[T](ctx, c, path, filter) {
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

// wholePages yields a list's pages.
func wholePages[T result](ctx context.Context, c *Client, path string, filter url.Values) iter.Seq2[Page[T], error] {
	return func(yield func(Page[T], error) bool) {
		query := maps.Clone(filter)
		query.Set("limit", pageSize)
		cursors := map[string]bool{}
		emptyPages := 0
		for {
			p, err := call[page[T]](ctx, c, Request{Method: http.MethodGet, Path: path + "?" + query.Encode()}, nil)
			if err == nil && *p.HasMore && cursors[p.NextCursor] {
				err = &Fault{Err: errors.New("Grid repeated a page cursor, so the list would never end")}
			}
			if err != nil {
				yield(Page[T]{}, err)
				return
			}

			total, _ := strconv.Atoi(string(p.TotalCount)) // a malformed one counts as none
			wantsMore := yield(Page[T]{Items: p.Data, More: *p.HasMore, Total: max(total, 0)}, nil)
			if !wantsMore || !*p.HasMore {
				return
			}

			cursors[p.NextCursor] = true
			if len(p.Data) == 0 {
				emptyPages++
			}
			if len(cursors) >= maxPages || emptyPages >= maxEmptyPages {
				yield(Page[T]{}, &Fault{Err: fmt.Errorf("Grid's list had not ended after %d pages", len(cursors))})
				return
			}
			query.Set("cursor", p.NextCursor)
		}
	}
}
