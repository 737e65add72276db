package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/http"
	"net/url"
)

const (
	pageSize = "100" // Grid's largest
	// These end a list that never would, though its cursors never repeat.
	maxPages      = 100_000
	maxEmptyPages = 100
)

// A page is a list that must say whether it is the last, or a cut reply would
// pass for a whole list.
type page[T result] struct{ list[T] }

func (p page[T]) missing() string {
	more := p.HasMore != nil && *p.HasMore
	return cmp.Or(p.list.missing(), lacks("hasMore", p.HasMore == nil), lacks("nextCursor", more && p.NextCursor == ""))
}

func pages[T result](ctx context.Context, c *Client, path string, filter url.Values) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var zero T
		query := maps.Clone(filter)
		query.Set("limit", pageSize)
		seen, empty := map[string]bool{}, 0
		for {
			p, err := call[page[T]](ctx, c, Request{Method: http.MethodGet, Path: path + "?" + query.Encode()}, nil)
			if err == nil && *p.HasMore && seen[p.NextCursor] {
				err = &Fault{Err: errors.New("Grid repeated a page cursor, so the list would never end")}
			}
			if err != nil {
				yield(zero, err)
				return
			}
			for _, item := range p.Data {
				if !yield(item, nil) {
					return
				}
			}
			if !*p.HasMore {
				return
			}
			if len(p.Data) == 0 {
				empty++
			}
			if seen[p.NextCursor] = true; len(seen) >= maxPages || empty >= maxEmptyPages {
				yield(zero, &Fault{Err: fmt.Errorf("Grid's list had not ended after %d pages", len(seen))})
				return
			}
			query.Set("cursor", p.NextCursor)
		}
	}
}
