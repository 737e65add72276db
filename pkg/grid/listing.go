package grid

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	pageSize = 100 // Grid's largest
	// maxCounted is the longest list that is believed, and maxUncounted the longest if Grid gives no count.
	maxCounted   = 10_000_000
	maxUncounted = 1_000_000
	// maxIdlePages is how many pages in a row may bring a list no nearer its end.
	maxIdlePages = 100
)

// A listing reads one list, page by page, and gives up on one that does not end.
//
// A large platform's list may take far longer than the client's Timeout. So the
// limit is on the pages since the last one that made progress.
type listing[T item] struct {
	client *Client
	// request has the path, without the query.
	request Request
	query   url.Values

	cursors map[string]bool
	ids     map[string]bool
	// count is the length of the list according to its first page, or zero if that did not say.
	count int
	// idlePages and idleTime are what has been spent since the last progress.
	idlePages int
	idleTime  time.Duration
}

func newListing[T item](c *Client, req Request, filter url.Values) *listing[T] {
	query := maps.Clone(filter)
	query.Set("limit", strconv.Itoa(pageSize))
	return &listing[T]{client: c, request: req, query: query, cursors: map[string]bool{}, ids: map[string]bool{}}
}

// next reads the next page, and leaves out the items that have come before.
func (l *listing[T]) next(ctx context.Context) (Page[T], error) {
	start := time.Now()
	p, err := l.fetch(ctx)
	if err != nil {
		return Page[T]{}, err
	}
	if *p.HasMore && l.cursors[p.NextCursor] {
		return Page[T]{}, &Fault{Err: errors.New("Grid repeated a page cursor, so the list would never end")}
	}

	total, _ := strconv.Atoi(string(p.TotalCount)) // a malformed one counts as none
	total = max(total, 0)
	if len(l.cursors) == 0 {
		l.count = total
	}
	l.cursors[p.NextCursor] = true
	l.query.Set("cursor", p.NextCursor)

	items := l.keepNew(p.Data)
	if l.isProgress(len(items)) {
		l.idlePages = 0
		l.idleTime = 0
	} else {
		l.idlePages++
		l.idleTime += time.Since(start)
	}
	return Page[T]{Items: items, More: *p.HasMore, Total: total}, nil
}

// fetch asks for the next page, in the time that the list has left.
func (l *listing[T]) fetch(ctx context.Context) (page[T], error) {
	req := l.request
	req.Method = http.MethodGet
	req.Path += "?" + l.query.Encode()
	if l.idlePages == 0 {
		return call[page[T]](ctx, l.client, req, nil)
	}
	if l.idlePages >= maxIdlePages {
		return page[T]{}, l.errEndless()
	}
	limited, cancel := context.WithTimeout(ctx, l.client.config.Timeout-l.idleTime)
	defer cancel()
	p, err := call[page[T]](limited, l.client, req, nil)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return p, l.errEndless()
	}
	return p, err
}

func (l *listing[T]) errEndless() error {
	return &Fault{Err: fmt.Errorf("Grid's list had not ended by page %d, and seemed no nearer its end", len(l.cursors))}
}

func (l *listing[T]) keepNew(items []T) []T {
	fresh := items[:0]
	for _, x := range items {
		if !l.ids[x.id()] {
			l.ids[x.id()] = true
			fresh = append(fresh, x)
		}
	}
	return fresh
}

// isProgress reports whether a page with so many new items is what an honest long list would give.
func (l *listing[T]) isProgress(newItems int) bool {
	if l.count > 0 {
		return newItems > 0 && len(l.ids) <= min(l.count, maxCounted)
	}
	isOfOneCustomer := l.query.Has("customerId") || l.query.Has("platformCustomerId")
	return !isOfOneCustomer && newItems >= pageSize/2 && len(l.ids) <= maxUncounted
}
