package emulator

import (
	"fmt"
	"iter"
	"math"
	"net/http"
	"strconv"
)

func everywhere() span {
	return span{position{created: math.MinInt64}, position{math.MaxInt64, math.MaxInt}}
}

// A selection yields the positions in a span of the items that a list has.
type selection func(span) iter.Seq[position]

// among selects from accounts that were looked up.
func among(accounts []*account, match func(*account) bool) selection {
	return func(s span) iter.Seq[position] {
		return func(yield func(position) bool) {
			for _, a := range accounts {
				if s.has(a.position()) && match(a) && !yield(a.position()) {
					return
				}
			}
		}
	}
}

func (x *exchange) scanning(match func(summary) bool) selection {
	return func(s span) iter.Seq[position] { return x.store.scan(s, match) }
}

// A cursor says where the next page starts. It carries the total, so that only
// the first page has to count.
const cursorFormat = "%d.%d.%d"

// respondPage serves the page of a list that the query asks for, each item as view shows it.
func respondPage[T any](x *exchange, s span, items selection, view func(position) T) reply {
	page := struct {
		Data       []T    `json:"data"`
		HasMore    bool   `json:"hasMore"`
		NextCursor string `json:"nextCursor,omitempty"`
		TotalCount int    `json:"totalCount"`
	}{Data: []T{}}
	limit := 20
	if x.query.Has("limit") {
		if limit, _ = strconv.Atoi(x.query.Get("limit")); limit < 1 || limit > 100 {
			return badField("limit", "must be 1 to 100")
		}
	}
	var next position
	first := !x.query.Has("cursor")
	if !first {
		if _, err := fmt.Sscanf(x.query.Get("cursor"), cursorFormat, &next.created, &next.serial, &page.TotalCount); err != nil || next.serial < 0 {
			return badField("cursor", "is not one that a page gave")
		}
		if next.compare(s.from) > 0 {
			s.from = next
		}
	}
	for p := range items(s) {
		if len(page.Data) < limit {
			page.Data = append(page.Data, view(p))
		} else if !page.HasMore {
			page.HasMore, next = true, p
		}
		if first {
			page.TotalCount++
		} else if page.HasMore {
			break
		}
	}
	if page.HasMore {
		page.NextCursor = fmt.Sprintf(cursorFormat, next.created, next.serial, page.TotalCount)
	}
	return respond(http.StatusOK, page)
}
