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

// HeadStart uses the time in which Grid's lists are read, which is a page at a time. It reads the
// payments of each customer who is given to expect, since that takes only their id. Call stop after [Audit.Read].
func (a *Audit) HeadStart(ctx context.Context) (expect func(customerID string), stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	waiting := make(chan func() examine.Spending, mostWaiting)
	a.spending = map[string]func() examine.Spending{}

	var workers sync.WaitGroup
	for range a.Concurrency - listsAtOnce {
		workers.Go(func() {
			for read := range waiting {
				read()
			}
		})
	}
	expect = func(customerID string) {
		a.mu.Lock()
		defer a.mu.Unlock()
		if a.spending[customerID] != nil || len(waiting) == cap(waiting) {
			return
		}
		// Whichever comes to it first makes the request: a worker here, or the wallet's examination.
		a.spending[customerID] = once(func() examine.Spending {
			return examine.ReadSpending(ctx, a.Client, customerID, a.Since())
		})
		waiting <- a.spending[customerID]
	}
	stop = func() {
		cancel()
		close(waiting)
		workers.Wait()
		a.spending = nil
	}
	return expect, stop
}

// once is like [sync.OnceValue], but waits on a channel, since a lock would stop the clock of a simulation.
func once(read func() examine.Spending) func() examine.Spending {
	turn := make(chan *examine.Spending, 1)
	turn <- nil
	return func() examine.Spending {
		spending := <-turn
		if spending == nil {
			spending = new(read())
		}
		turn <- spending
		return *spending
	}
}

// takeSpending returns the head start's reading of a customer, or nil. It gives that only once.
func (a *Audit) takeSpending(customerID string) func() examine.Spending {
	a.mu.Lock()
	defer a.mu.Unlock()
	defer delete(a.spending, customerID)
	return a.spending[customerID]
}
