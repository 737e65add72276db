package scan

import (
	"cmp"
	"slices"
	"time"

	"gridauth/pkg/grid"
)

// A window is the customers with from <= createdAt < to, in Unix seconds. Zero
// leaves an end open.
type window struct{ from, to int64 }

// narrow limits a filter to w.
//
// One window's createdBefore is the next one's createdAfter, so nobody falls
// between them, however finely Grid keeps time. A customer created at that very
// instant is read twice, so the edge is a millisecond before the whole second,
// where few are.
func (w window) narrow(filter grid.CustomerFilter) grid.CustomerFilter {
	edge := func(second int64) time.Time {
		if second == 0 {
			return time.Time{}
		}
		return time.Unix(second, 0).Add(-time.Millisecond)
	}
	filter.CreatedAfter, filter.CreatedBefore = edge(w.from), edge(w.to)
	return filter
}

// holds reports whether Grid kept to w, give or take its rounding.
func (w window) holds(times []int64) bool {
	return !slices.ContainsFunc(times, func(t int64) bool { return w.from != 0 && t < w.from-1 || w.to != 0 && t > w.to })
}

// createdTimes returns when each customer was created, if Grid says so of all.
func createdTimes(customers []grid.Customer) (times []int64, dated bool) {
	for _, c := range customers {
		t := c.CreatedAt().Unix()
		if t <= 0 {
			return nil, false
		}
		times = append(times, t)
	}
	return times, true
}

// cut returns about n windows that cover w, or none if w is a single second.
// times, from one of its pages, only suggest where the rest may be.
func (w window) cut(times []int64, now int64, n int) []window {
	const reach = 2 * 365 * 24 * 60 * 60 // how far back an open window is thought to go
	first, last := slices.Min(times), slices.Max(times)
	cuts := []int64{first, last + 1} // these close in on a burst at once
	from, to := cmp.Or(w.from, first-reach), cmp.Or(w.to, max(now, last))
	switch {
	case first == last:
	case slices.IsSorted(times):
		from, cuts = last, []int64{last}
	case slices.IsSortedFunc(times, func(a, b int64) int { return cmp.Compare(b, a) }):
		to, cuts = first, []int64{first + 1}
	}
	for i := range int64(n - 1) {
		cuts = append(cuts, from+(to-from)*(i+1)/int64(n))
	}
	slices.Sort(cuts)
	var windows []window
	for _, at := range cuts {
		if at > w.from && (w.to == 0 || at < w.to) {
			windows, w.from = append(windows, window{w.from, at}), at
		}
	}
	if windows == nil {
		return nil
	}
	return append(windows, w)
}
