package scan

import (
	"cmp"
	"slices"
	"time"

	"gridauth/pkg/grid"
)

// assumedAge is how far back, in seconds, the customers of a window with no start are
// assumed to go. It only guides where the window is split. Older customers are still read.
const assumedAge = 2 * 365 * 24 * 60 * 60

// A window is the customers with from <= createdAt < to, in Unix seconds. A zero leaves that end open.
type window struct {
	from int64
	to   int64
}

// narrow limits a filter to w.
func (w window) narrow(filter grid.CustomerFilter) grid.CustomerFilter {
	filter.CreatedAfter = boundary(w.from)
	filter.CreatedBefore = boundary(w.to)
	return filter
}

// boundary returns the time to send to Grid for one end of a window.
//
// One window's createdBefore is the next one's createdAfter, so no customer falls
// between them, however finely Grid keeps time. A customer who was created at
// that very instant is read twice. Many are dated on a whole second, so the
// boundary is a millisecond earlier.
func boundary(second int64) time.Time {
	if second == 0 {
		return time.Time{}
	}
	return time.Unix(second, 0).Add(-time.Millisecond)
}

// containsAll reports whether all the times are in w. It allows a second either way for Grid's rounding.
func (w window) containsAll(times []int64) bool {
	for _, created := range times {
		tooEarly := w.from != 0 && created < w.from-1
		tooLate := w.to != 0 && created > w.to
		if tooEarly || tooLate {
			return false
		}
	}
	return true
}

// creationTimes returns when each customer was created. If any has no date, it returns no times.
func creationTimes(customers []grid.Customer) (times []int64, allDated bool) {
	for _, customer := range customers {
		created := customer.CreatedAt().Unix()
		if created <= 0 {
			return nil, false
		}
		times = append(times, created)
	}
	return times, true
}

// split returns about n windows that cover w, or none if w is a single second.
// times are the creation times on one of its pages.
func (w window) split(times []int64, now int64, n int) []window {
	var parts []window
	rest := w
	for _, point := range w.splitPoints(times, now, n) {
		inside := point > rest.from && (rest.to == 0 || point < rest.to)
		if inside {
			parts = append(parts, window{from: rest.from, to: point})
			rest.from = point
		}
	}
	if len(parts) == 0 {
		return nil
	}
	return append(parts, rest)
}

// splitPoints guesses from one page where the other customers of w are, and returns
// the times to split it at, in order. A bad guess costs requests, but loses no customer.
func (w window) splitPoints(times []int64, now int64, n int) []int64 {
	earliest := slices.Min(times)
	latest := slices.Max(times)
	from := cmp.Or(w.from, earliest-assumedAge)
	to := cmp.Or(w.to, max(now, latest))
	descending := func(a, b int64) int { return cmp.Compare(b, a) }

	var points []int64
	switch {
	case earliest < latest && slices.IsSorted(times):
		// The list seems to be oldest first, so the rest come after this page.
		from = latest
		points = []int64{latest}
	case earliest < latest && slices.IsSortedFunc(times, descending):
		// The list seems to be newest first, so the rest come before this page.
		to = earliest
		points = []int64{earliest + 1}
	default:
		// Give the span of this page a window of its own, in case many signed up at once.
		points = []int64{earliest, latest + 1}
	}
	for i := 1; i < n; i++ {
		points = append(points, from+(to-from)*int64(i)/int64(n))
	}
	slices.Sort(points)
	return points
}
