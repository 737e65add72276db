// Package scan reads a long list of customers quickly.
//
// A page names only the next one, so one list can be read only a page at a
// time. But Grid filters by the time of creation, so a long list is cut into
// windows of time, which are read side by side. A window that turns out to be
// crowded is cut again.
//
// Nothing rests on the order of a list, which Grid does not document: a window
// is done only when its last page has come, or when windows that cover it are
// done.
package scan

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"sync"

	"gridauth/pkg/grid"
)

const (
	// Workers is the most requests that a scan has under way at once.
	Workers = 32
	// PageSize is how many customers a request brings.
	PageSize = 100
	// Short is the longest list that is read a page at a time, which takes the fewest requests.
	Short = 10 * PageSize
	// minShare is the fewest customers that make a window crowded.
	minShare = 4 * PageSize
	// maxParts is the most that a window is cut into at once. Many may be empty, and each costs a request.
	maxParts = 14
)

// errUncuttable reports a Grid whose windows cannot be trusted to add up to the list.
var errUncuttable = errors.New("the list cannot be cut by time")

// Customers yields each customer that passes filter once, in no order. An error
// ends the sequence. The filter's times of creation are not for the caller to
// set. progress is told after each page how many have come, and of how many if
// Grid says.
func Customers(ctx context.Context, client *grid.Client, filter grid.CustomerFilter, progress func(done, total int)) iter.Seq2[grid.Customer, error] {
	return func(yield func(grid.Customer, error) bool) {
		s := &scan{client: client, filter: filter, progress: progress, yield: yield, seen: map[string]bool{}}
		err := s.inWindows(ctx)
		if errors.Is(err, errUncuttable) {
			err = s.inOrder(ctx)
		}
		if err != nil {
			yield(grid.Customer{}, err)
		}
	}
}

type scan struct {
	client   *grid.Client
	filter   grid.CustomerFilter
	progress func(done, total int)
	yield    func(grid.Customer, error) bool

	seen  map[string]bool
	total int
}

// pass yields the customers who have not been seen yet, and reports whether the caller wants more.
func (s *scan) pass(customers []grid.Customer) bool {
	for _, c := range customers {
		if !s.seen[c.ID] {
			if s.seen[c.ID] = true; !s.yield(c, nil) {
				return false
			}
		}
	}
	s.progress(len(s.seen), s.total)
	return true
}

func (s *scan) inOrder(ctx context.Context) error {
	for page, err := range s.client.CustomerPages(ctx, s.filter) {
		if err != nil || !s.pass(page.Items) {
			return err
		}
	}
	return nil
}

// A report is one page of a window. The window is finished when a report has no
// More, or has parts: smaller windows to read instead of the rest of it.
type report struct {
	grid.Page[grid.Customer]
	parts []window
	err   error
}

func (s *scan) inWindows(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	reports, stop := make(chan report), make(chan struct{})
	var readers sync.WaitGroup
	defer func() { close(stop); cancel(); readers.Wait() }()

	waiting, running, cut := []window{{}}, 0, false
	for len(waiting)+running > 0 {
		for ; len(waiting) > 0 && running < Workers; waiting, running = waiting[1:], running+1 {
			w, share := waiting[0], Short
			if cut {
				share = max(minShare, max(s.total, len(s.seen))/(2*Workers))
			}
			readers.Go(func() {
				for r := range s.read(ctx, w, share) {
					select {
					case reports <- r:
					case <-stop:
						return
					}
				}
			})
		}
		r := <-reports
		if !cut {
			s.total = r.Total
		}
		if r.err != nil || !s.pass(r.Items) {
			return r.err
		}
		if !r.More || r.parts != nil {
			waiting, running, cut = append(waiting, r.parts...), running-1, cut || r.parts != nil
		}
	}
	if cut && len(s.seen) < s.total {
		return errUncuttable // somebody is in no window
	}
	return nil
}

// read yields the pages of w. If w has more than share customers, it stops and reports the parts to cut w into.
func (s *scan) read(ctx context.Context, w window, share int) iter.Seq[report] {
	return func(yield func(report) bool) {
		whole, read := w == window{}, 0
		for page, err := range s.client.CustomerPages(ctx, w.narrow(s.filter)) {
			r := report{Page: page, err: err}
			times, dated := createdTimes(page.Items)
			read += len(page.Items)
			switch {
			case !whole && (grid.Refused(err, http.StatusBadRequest) || !dated || !w.holds(times)):
				r.err = errUncuttable
			case page.More && dated && len(times) > 0 && (page.Total > share || page.Total == 0 && read >= share):
				r.parts = w.cut(times, s.client.Now().Unix(), parts(page.Total, share))
			}
			if !yield(r) || r.parts != nil || r.err != nil {
				return
			}
		}
	}
}

// parts is how many windows to cut one of total customers into. Sign-ups are
// uneven, so it aims for half of share in each.
func parts(total, share int) int {
	if total == 0 {
		return maxParts / 2
	}
	return min(1+2*total/share, maxParts)
}
