package audit

import (
	"context"
	"sync"

	"gridauth/cmd/internal/account/examine"
)

const (
	// listsAtOnce is how many requests the lists of customers and of accounts keep under way.
	listsAtOnce = 2
	// mostWaiting is how many customers may wait for a head start. The rest get none.
	mostWaiting = 10_000
)

// HeadStart uses the time in which Grid's lists are read, which is a page at a time.
// It reads the payments of each customer who is given to expect, since that takes only their id.
//
// Call stop once expect will not be called again, and before [Audit.Read], which reads whatever is left.
func (a *Audit) HeadStart(ctx context.Context) (expect func(customerID string), stop func()) {
	waiting := make(chan string, mostWaiting)
	stopped := make(chan struct{})
	a.spending = map[string]*examine.Spending{}

	var workers sync.WaitGroup
	for range a.Concurrency - listsAtOnce {
		workers.Go(func() {
			for customerID := range waiting {
				select {
				case <-stopped:
					return
				default:
					a.readSpending(ctx, customerID)
				}
			}
		})
	}
	expect = func(customerID string) {
		select {
		case waiting <- customerID:
		default:
		}
	}
	stop = func() {
		close(stopped)
		close(waiting)
		workers.Wait()
	}
	return expect, stop
}

// readSpending reads a customer's payments, unless that has been done.
func (a *Audit) readSpending(ctx context.Context, customerID string) {
	spending := new(examine.Spending)
	a.mu.Lock()
	isNew := a.spending[customerID] == nil
	if isNew {
		a.spending[customerID] = spending
	}
	a.mu.Unlock()
	if isNew {
		*spending = examine.ReadSpending(ctx, a.Client, customerID, a.Since())
	}
}

// takeSpending returns what the head start read of a customer, or nil. It gives that only once.
func (a *Audit) takeSpending(customerID string) *examine.Spending {
	a.mu.Lock()
	defer a.mu.Unlock()
	defer delete(a.spending, customerID)
	return a.spending[customerID]
}
