package customers

import (
	"context"
	"maps"
	"net/http"
	"slices"
	"time"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/pkg/grid"
)

// news is what Grid says that bears on an index.
type news struct {
	changed map[string]query.Entry
	deleted map[string]bool
	mark    index.Mark
	// sample is some customers who have not changed, and total how many
	// customers there are at least. Both are for the index to be checked against.
	sample map[string]query.Entry
	total  int
}

// newsSince takes two requests, unless more than a page of customers has changed.
func (d Directory) newsSince(ctx context.Context, mark index.Mark) (news, error) {
	n := news{changed: map[string]query.Entry{}, deleted: map[string]bool{}, sample: map[string]query.Entry{}}
	marker := newMarker()
	// This comes first, so that whatever it shows of the last moment is among the changes.
	for page, err := range d.Client.CustomerPages(ctx, grid.CustomerFilter{}) {
		if err != nil {
			return n, err
		}
		for _, c := range page.Items {
			n.sample[c.ID] = query.EntryOf(c)
		}
		n.total = page.Total
		break
	}
	if mark.Since.After(d.Client.Now()) {
		return n, errStale
	}
	witnessed := mark.Witness == ""
	for c, err := range scan.Customers(ctx, d.Client, grid.CustomerFilter{UpdatedAfter: mark.Since, WithDeleted: true}, d.progress) {
		if grid.Refused(err, http.StatusBadRequest) {
			return n, errStale
		} else if err != nil {
			return n, err
		}
		if c.Deleted() {
			n.deleted[c.ID] = true
		} else {
			n.changed[c.ID] = query.EntryOf(c)
		}
		delete(n.sample, c.ID)
		marker.see(c)
		witnessed = witnessed || c.ID == mark.Witness
	}
	if n.mark = marker.mark(d.Client); !witnessed {
		return n, errStale
	}
	return n, nil
}

func (n news) change() index.Change {
	return index.Change{Put: slices.Collect(maps.Values(n.changed)), Remove: slices.Collect(maps.Keys(n.deleted)), Mark: n.mark}
}

// A marker works out the mark of a reading that begins when it is made.
type marker struct {
	began time.Time
	// latest is the last second in which anyone changed, witness one who did, and crowd how many.
	latest  time.Time
	witness string
	crowd   int
}

func newMarker() *marker { return &marker{began: time.Now()} }

func (m *marker) see(c grid.Customer) {
	switch at := c.UpdatedAt().Truncate(time.Second); {
	case at.After(m.latest):
		m.latest, m.witness, m.crowd = at, c.ID, 1
	case at.Equal(m.latest):
		m.crowd++
	}
}

func (m *marker) mark(client *grid.Client) index.Mark {
	// overlap allows for a change that shows in lists some time after its date.
	const overlap = time.Minute
	since := client.Now().Add(-time.Since(m.began) - overlap).UTC().Truncate(time.Second)
	switch {
	case m.latest.After(since):
		return index.Mark{Since: since, Witness: m.witness}
	case m.witness != "" && m.crowd <= scan.PageSize/2:
		// Going back as far as the witness costs nothing while all who come with it fit in a page.
		return index.Mark{Since: m.latest.UTC().Add(-time.Millisecond), Witness: m.witness}
	default:
		return index.Mark{Since: since}
	}
}
