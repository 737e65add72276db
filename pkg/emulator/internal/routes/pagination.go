package routes

import (
	"fmt"
	"iter"
	"net/http"
	"strconv"
	"strings"

	"gridauth/pkg/emulator/internal/model"
	"gridauth/pkg/emulator/internal/store"
)

const (
	defaultPageSize = 20
	maxPageSize     = 100
)

// A selection is the items of a list. It yields, in order, the positions of those in a span.
type selection func(store.Span) iter.Seq[store.Position]

// selectPositions selects from positions that are in order.
func selectPositions(positions []store.Position) selection {
	return func(span store.Span) iter.Seq[store.Position] {
		return func(yield func(store.Position) bool) {
			for _, position := range positions {
				if !span.Contains(position) {
					continue
				}
				if !yield(position) {
					return
				}
			}
		}
	}
}

// selectAmong selects the accounts that match, among some that were looked up.
func selectAmong(accounts []*model.Account, match func(*model.Account) bool) selection {
	var positions []store.Position
	for _, account := range accounts {
		if match(account) {
			positions = append(positions, store.PositionOf(account))
		}
	}
	return selectPositions(positions)
}

// selectByScan selects the accounts that match, among all. If match is nil, all do.
func (x *exchange) selectByScan(match func(store.Summary) bool) selection {
	return func(span store.Span) iter.Seq[store.Position] { return x.Scan(span, match) }
}

// without leaves some accounts out of a selection.
func (s selection) without(accounts []*model.Account) selection {
	leftOut := map[store.Position]bool{}
	for _, account := range accounts {
		leftOut[store.PositionOf(account)] = true
	}
	return func(span store.Span) iter.Seq[store.Position] {
		return func(yield func(store.Position) bool) {
			for position := range s(span) {
				if leftOut[position] {
					continue
				}
				if !yield(position) {
					return
				}
			}
		}
	}
}

// passesFilter reports whether a value is the wanted one. An empty filter lets any pass.
func passesFilter(wanted, value string) bool {
	return wanted == "" || wanted == value
}

// A pageCursor says where the next page starts. It carries the total, so that only the first page has to count.
type pageCursor struct {
	next  store.Position
	total int
	// part is the first item of that position that has not been listed.
	part int
}

const cursorFormat = "%d.%d.%d"

func (c pageCursor) String() string {
	text := fmt.Sprintf(cursorFormat, c.next.Created, c.next.Serial, c.total)
	if c.part > 0 {
		text += "_" + strconv.Itoa(c.part)
	}
	return text
}

// readCursor returns nil for the first page.
func (x *exchange) readCursor() (*pageCursor, *reply) {
	if !x.query.Has("cursor") {
		return nil, nil
	}
	cursor := &pageCursor{}
	text, part, hasPart := strings.Cut(x.query.Get("cursor"), "_")
	_, err := fmt.Sscanf(text, cursorFormat, &cursor.next.Created, &cursor.next.Serial, &cursor.total)
	if err == nil && hasPart {
		cursor.part, err = strconv.Atoi(part)
	}
	if err != nil || cursor.next.Serial < 0 {
		return nil, badField("cursor", "is not one that a page gave")
	}
	return cursor, nil
}

func (x *exchange) readLimit() (int, *reply) {
	if !x.query.Has("limit") {
		return defaultPageSize, nil
	}
	limit, err := strconv.Atoi(x.query.Get("limit"))
	if err != nil || limit < 1 || limit > maxPageSize {
		return 0, badField("limit", "must be 1 to 100")
	}
	return limit, nil
}

type listPage[T any] struct {
	Data       []T    `json:"data"`
	HasMore    bool   `json:"hasMore"`
	NextCursor string `json:"nextCursor,omitempty"`
	TotalCount int    `json:"totalCount"`
}

// respondPage answers with the page of a list that the query asks for. view turns a position into its item.
func respondPage[T any](x *exchange, span store.Span, items selection, view func(store.Position) T) *reply {
	return respondPageOfParts(x, span, items, 1, func(position store.Position, _ int) T { return view(position) })
}

// respondPageOf answers with a page of items that have no position in the store. An item's index serves as one.
func respondPageOf[T any](x *exchange, items []T) *reply {
	positions := make([]store.Position, len(items))
	for i := range positions {
		positions[i].Serial = i
	}
	view := func(position store.Position) T { return items[position.Serial] }
	return respondPage(x, store.FullSpan(), selectPositions(positions), view)
}

// respondPageOfParts is like respondPage, for a list that has several items at
// each position, as a customer has an account for each currency.
func respondPageOfParts[T any](
	x *exchange, span store.Span, items selection, parts int, view func(position store.Position, part int) T,
) *reply {
	limit, refusal := x.readLimit()
	if refusal != nil {
		return refusal
	}
	cursor, refusal := x.readCursor()
	if refusal != nil {
		return refusal
	}
	if cursor != nil && cursor.next.Compare(span.From) > 0 {
		span.From = cursor.next
	}

	page := listPage[T]{Data: []T{}}
	var following pageCursor
	for position := range items(span) {
		page.TotalCount += parts
		for part := range parts {
			switch {
			case cursor != nil && position == cursor.next && part < cursor.part:
				// The page before had this one.
			case len(page.Data) < limit:
				page.Data = append(page.Data, view(position, part))
			case !page.HasMore:
				page.HasMore = true
				following = pageCursor{next: position, part: part}
			}
		}
		if page.HasMore && cursor != nil {
			break // The cursor has the total, so the rest need not be counted.
		}
	}
	if cursor != nil {
		page.TotalCount = cursor.total
	}
	if page.HasMore {
		following.total = page.TotalCount
		page.NextCursor = following.String()
	}
	return respond(http.StatusOK, page)
}
