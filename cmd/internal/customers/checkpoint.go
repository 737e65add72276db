package customers

import (
	"time"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/pkg/grid"
)

// listDelay is how long a change may take to show in Grid's lists. A checkpoint
// is set back by this much, so that the next search still asks for such a change.
const listDelay = time.Minute

// A changeTracker works out the checkpoint of a read of customers. Make it just
// before the read begins, and add each customer that arrives.
type changeTracker struct {
	began time.Time
	// latest is the last second in which any customer changed.
	latest time.Time
	// latestID is one customer who changed in that second, and latestCount is how many did.
	latestID    string
	latestCount int
}

func newChangeTracker() *changeTracker {
	return &changeTracker{began: time.Now()}
}

func (t *changeTracker) add(customer grid.Customer) {
	changed := customer.UpdatedAt().Truncate(time.Second)
	switch {
	case changed.After(t.latest):
		t.latest = changed
		t.latestID = customer.ID
		t.latestCount = 1
	case changed.Equal(t.latest):
		t.latestCount++
	}
}

// checkpoint returns where the next request for changes should start. gridNow is the time by Grid's clock.
func (t *changeTracker) checkpoint(gridNow time.Time) index.Checkpoint {
	began := gridNow.Add(-time.Since(t.began))
	since := began.Add(-listDelay).UTC().Truncate(time.Second)
	if t.latest.After(since) {
		return index.Checkpoint{Since: since, LastChangedID: t.latestID}
	}
	// Nobody has changed lately. Start just before the last change instead, so that
	// there is a customer to check the next list of changes by. That takes no more
	// requests, as long as all who changed in that second fit easily in one page.
	if t.latestID != "" && t.latestCount <= scan.PageSize/2 {
		return index.Checkpoint{Since: t.latest.UTC().Add(-time.Millisecond), LastChangedID: t.latestID}
	}
	return index.Checkpoint{Since: since}
}
