package customers

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/pkg/grid"
)

// changes is what has happened at Grid since an index's checkpoint. Its maps are keyed by customer id.
type changes struct {
	updated map[string]query.Entry
	deleted map[string]bool
	// checkpoint is the index's next one.
	checkpoint index.Checkpoint

	// unchanged has the customers of Grid's first page who have not changed.
	// A correct index has each of them, with the same details.
	unchanged map[string]query.Entry
	// total is Grid's count of customers, or 0 if it gives none. A correct index has at least as many.
	total int
}

// fetchChanges asks Grid what has changed since a checkpoint. That takes two
// requests, unless more than a page of customers has changed. The error is
// errStaleIndex if Grid's answer cannot bring the index up to date.
func (d Directory) fetchChanges(ctx context.Context, from index.Checkpoint) (changes, error) {
	tracker := newChangeTracker()

	// The first page is read first. If it shows a change that was made a moment
	// ago, then the list of changes, which is read later, has that change too.
	first, err := d.firstPage(ctx)
	if err != nil {
		return changes{}, err
	}
	if from.Since.After(d.Client.Now()) {
		return changes{}, errStaleIndex // Grid's clock has gone back.
	}
	found := changes{
		updated:   map[string]query.Entry{},
		deleted:   map[string]bool{},
		unchanged: map[string]query.Entry{},
		total:     first.Total,
	}
	for _, customer := range first.Items {
		found.unchanged[customer.ID] = query.EntryOf(customer)
	}

	filter := grid.CustomerFilter{UpdatedAfter: from.Since, WithDeleted: true}
	for customer, err := range scan.Customers(ctx, d.Client, filter, d.workers(), d.showProgress) {
		if grid.Refused(err, http.StatusBadRequest) {
			return changes{}, errStaleIndex // This Grid does not take the filter.
		}
		if err != nil {
			return changes{}, err
		}
		if customer.Deleted() {
			found.deleted[customer.ID] = true
		} else {
			found.updated[customer.ID] = query.EntryOf(customer)
		}
		delete(found.unchanged, customer.ID)
		tracker.add(customer)
	}
	if from.LastChangedID != "" && !found.has(from.LastChangedID) {
		return changes{}, errStaleIndex // Grid has forgotten a change that the index has.
	}
	found.checkpoint = tracker.checkpoint(d.Client.Now())
	return found, nil
}

func (d Directory) firstPage(ctx context.Context) (grid.Page[grid.Customer], error) {
	for page, err := range d.Client.CustomerPages(ctx, grid.CustomerFilter{}) {
		return page, err
	}
	return grid.Page[grid.Customer]{}, nil
}

// has reports whether a customer has been updated or deleted.
func (c changes) has(customerID string) bool {
	_, updated := c.updated[customerID]
	return updated || c.deleted[customerID]
}

// forIndex returns what to write to the index.
func (c changes) forIndex() index.Change {
	return index.Change{
		Put:        slices.Collect(maps.Values(c.updated)),
		Remove:     slices.Collect(maps.Keys(c.deleted)),
		Checkpoint: c.checkpoint,
	}
}
