// Package scan reads a long list of customers quickly.
//
// Each page of a list names only the next one, so a list can be read only a page
// at a time. But Grid can filter customers by when they were created. So a long
// list is split into windows of time, and the windows are read in parallel.
// A window that turns out to have many customers is split again.
//
// Grid does not document the order of a list, so the result does not depend on
// it. A window is finished only when its last page has come, or when smaller
// windows that cover all of it are finished.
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
	// Workers is how many requests a scan has under way at once, unless the user has set a limit.
	Workers = 32
	// PageSize is how many customers one request returns.
	PageSize = 100
	// ShortList is the length up to which a list is not split. Reading it in order takes the fewest requests.
	ShortList = 10 * PageSize
	// minWindowLimit is the size up to which a window is never split again.
	minWindowLimit = 4 * PageSize
	// maxParts is the most windows that one is split into at once. Each costs a request, even if it is empty.
	maxParts = 14
)

// errCannotSplit reports that Grid's time filters do not work well enough for the windows to add up to the list.
var errCannotSplit = errors.New("the list cannot be split by time")

// Customers yields each customer who passes filter once, in no particular order.
// An error ends the sequence. The caller must not set the filter's times of creation.
//
// At most workers requests are under way at once.
//
// After each page, progress is told how many customers have come and how many
// there are. The total is 0 if Grid does not give it.
func Customers(
	ctx context.Context, client *grid.Client, filter grid.CustomerFilter, workers int, progress func(done, total int),
) iter.Seq2[grid.Customer, error] {
	return func(yield func(grid.Customer, error) bool) {
		s := &scanner{
			client:   client,
			filter:   filter,
			workers:  workers,
			progress: progress,
			yield:    yield,
			seen:     map[string]bool{},
		}
		err := s.readInWindows(ctx)
		if errors.Is(err, errCannotSplit) {
			err = s.readInOrder(ctx)
		}
		if err != nil {
			yield(grid.Customer{}, err)
		}
	}
}

// A scanner is the state of one call of [Customers].
type scanner struct {
	client   *grid.Client
	filter   grid.CustomerFilter
	workers  int
	progress func(done, total int)
	yield    func(grid.Customer, error) bool

	// seen has the ids of the customers who have been yielded.
	seen map[string]bool
	// total is Grid's count of the whole list, or 0 if it gives none.
	total int
}

// yieldNew yields the customers who have not been seen yet, and reports whether the caller wants more.
func (s *scanner) yieldNew(customers []grid.Customer) bool {
	for _, customer := range customers {
		if s.seen[customer.ID] {
			continue
		}
		s.seen[customer.ID] = true
		if !s.yield(customer, nil) {
			return false
		}
	}
	s.progress(len(s.seen), s.total)
	return true
}

// readInOrder reads the whole list, one page after another.
func (s *scanner) readInOrder(ctx context.Context) error {
	for page, err := range s.client.CustomerPages(ctx, s.filter) {
		if err != nil {
			return err
		}
		if !s.yieldNew(page.Items) {
			break
		}
	}
	return nil
}

// A windowPage is one page of a window, or the error that came in its place.
type windowPage struct {
	grid.Page[grid.Customer]
	// parts, if set, are smaller windows to read instead of the rest of this one.
	parts []window
	err   error
}

// readInWindows starts with one window for all time, and reads each window in a
// goroutine of its own. Only the calling goroutine yields customers.
func (s *scanner) readInWindows(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	pages := make(chan windowPage)
	// stop is apart from ctx so that, when the caller cancels, a reader still delivers its error.
	stop := make(chan struct{})
	var readers sync.WaitGroup
	defer func() {
		close(stop)
		cancel()
		readers.Wait()
	}()
	startReader := func(w window, limit int) {
		readers.Go(func() {
			for page := range s.readWindow(ctx, w, limit) {
				select {
				case pages <- page:
				case <-stop:
					return
				}
			}
		})
	}

	waiting := []window{{}}
	running := 0
	hasSplit := false
	for len(waiting) > 0 || running > 0 {
		for len(waiting) > 0 && running < s.workers {
			startReader(waiting[0], s.windowLimit(hasSplit))
			waiting = waiting[1:]
			running++
		}

		page := <-pages
		if page.err != nil {
			return page.err
		}
		if !hasSplit {
			s.total = page.Total
		}
		if !s.yieldNew(page.Items) {
			return nil
		}
		if page.parts != nil {
			waiting = append(waiting, page.parts...)
			hasSplit = true
		}
		if page.parts != nil || !page.More {
			running--
		}
	}
	if hasSplit && len(s.seen) < s.total {
		return errCannotSplit // Some customer was in none of the windows.
	}
	return nil
}

// windowLimit returns how many customers a window may have before it is split.
func (s *scanner) windowLimit(hasSplit bool) int {
	if !hasSplit {
		return ShortList
	}
	const windowsPerWorker = 2
	customers := max(s.total, len(s.seen))
	return max(minWindowLimit, customers/(windowsPerWorker*s.workers))
}

// readWindow yields the pages of w. If w has more than limit customers, it stops
// early, and the last page that it yields has the parts to split w into.
func (s *scanner) readWindow(ctx context.Context, w window, limit int) iter.Seq[windowPage] {
	return func(yield func(windowPage) bool) {
		filtered := w != window{}
		read := 0
		for page, err := range s.client.CustomerPages(ctx, w.narrow(s.filter)) {
			times, allDated := creationTimes(page.Items)
			filterFailed := grid.Refused(err, http.StatusBadRequest) || !allDated || !w.containsAll(times)
			if filtered && filterFailed {
				err = errCannotSplit
			}
			if err != nil {
				yield(windowPage{err: err})
				return
			}

			read += len(page.Items)
			tooLarge := page.Total > limit
			if page.Total == 0 {
				tooLarge = read >= limit
			}
			var parts []window
			if tooLarge && page.More && len(times) > 0 {
				parts = w.split(times, s.client.Now().Unix(), partCount(page.Total, limit))
			}
			if !yield(windowPage{Page: page, parts: parts}) || parts != nil {
				return
			}
		}
	}
}

// partCount returns how many parts to split a window of total customers into.
// Customers sign up unevenly, so it aims for half of limit in each part.
func partCount(total, limit int) int {
	if total == 0 {
		return maxParts / 2 // Grid has not said how many there are.
	}
	return min(1+2*total/limit, maxParts)
}
