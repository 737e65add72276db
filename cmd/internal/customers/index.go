package customers

import (
	"context"
	"errors"
	"io/fs"
	"slices"

	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/statefile"
)

// errStale reports an index that its changes do not bring into line with Grid.
var errStale = errors.New("the index does not agree with Grid")

// An indexError is a failure to read the index, and not a failure of Grid's.
type indexError struct{ error }

func (e indexError) Unwrap() error { return e.error }

// BuildIndex makes the index anew, and returns how many customers are in it.
func (d Directory) BuildIndex(ctx context.Context) (customers int, err error) {
	if _, err := d.Index.State(); errors.Is(err, statefile.ErrNewer) {
		return 0, d.newer(err)
	}
	defer d.UI.Busy("Reading the customers")()
	all, err := d.readEveryone(ctx, query.Query{Accounts: query.Likely}, true)
	if err != nil {
		return 0, err
	}
	return all.count, d.Index.Create(ctx, all.entries, all.mark)
}

func (d Directory) newer(err error) error {
	return failure.WithHint(err, "upgrade gridauth, or do without the index: "+d.Scope.Suggest("accounts index --delete"))
}

// doWithout decides what to do about an error of consult. The search goes on without
// the index, unless Grid has failed or the index is from a newer gridauth.
func (d Directory) doWithout(err error) (rebuild bool, _ error) {
	_, ours := errors.AsType[indexError](err)
	switch {
	case errors.Is(err, errStale):
		return true, nil
	case !ours:
		return false, err
	case errors.Is(err, statefile.ErrNewer):
		return false, d.newer(err)
	case errors.Is(err, statefile.ErrDamaged):
		d.UI.Warn(err.Error() + "; it is only a cache, and is being rebuilt")
		return true, nil
	case !errors.Is(err, fs.ErrNotExist):
		d.UI.Warn("searching without the index: " + err.Error())
	}
	return false, nil
}

// tidy reports a failure to write the index, which the search has done without.
func (d Directory) tidy(err error) {
	if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, context.Canceled) {
		d.UI.Warn("could not update the index: " + err.Error())
	}
}

// consult brings the index up to date, and returns its wanted entries and how
// many it has in all. q says only whether their accounts matter.
//
// Asking for the changes is not enough. An emulator that is reset or restarted
// goes back in time without any, so the index must also agree with Grid's first
// page, with its count, and with the mark's witness.
func (d Directory) consult(ctx context.Context, q query.Query, wanted func(query.Entry) bool) (hits []query.Entry, total int, err error) {
	before, err := d.Index.State()
	if err != nil {
		return nil, 0, indexError{err}
	}
	n, err := d.newsSince(ctx, before.Mark)
	if err != nil {
		return nil, 0, err
	}

	var unlinked []query.Entry
	consider := func(e query.Entry) {
		if total++; wanted(e) {
			hits = append(hits, e)
		} else if !e.Linked && q.Accounts == query.Likely {
			unlinked = append(unlinked, e)
		}
	}
	state, err := d.Index.Each(func(e query.Entry) {
		if changed, ok := n.changed[e.ID]; ok {
			n.changed[e.ID] = changed.LinkedAs(e)
		} else if !n.deleted[e.ID] {
			if sample, ok := n.sample[e.ID]; ok && sample.LinkedAs(e) == e {
				delete(n.sample, e.ID)
			}
			consider(e)
		}
	})
	if err != nil {
		return nil, 0, indexError{err}
	}
	for _, e := range n.changed {
		consider(e)
	}
	// Another process may have put an older reading in the index's place, which these changes do not reach back to.
	if len(n.sample) > 0 || total < n.total || state.Since.Before(before.Since) {
		return nil, 0, errStale
	}

	// Customers who have come since the index was made are there without their accounts.
	if len(unlinked) > 0 && (q.Account == "" || len(hits) == 0) {
		if !few(len(unlinked), total) {
			return nil, 0, errStale
		}
		if unlinked, err = each(ctx, unlinked, d.link); err != nil {
			return nil, 0, err
		}
		for _, e := range unlinked {
			if n.changed[e.ID] = e; wanted(e) {
				hits = append(hits, e)
			}
		}
	}
	if !d.ReadOnly {
		err := d.Index.Update(ctx, before, n.change())
		if errors.Is(err, statefile.ErrDamaged) {
			return nil, 0, indexError{err}
		}
		d.tidy(err)
	}
	return hits, total, nil
}

func (d Directory) link(ctx context.Context, e query.Entry) (query.Entry, error) {
	accounts, err := d.accountsOf(ctx, e.ID)
	ids := make([]string, len(accounts))
	for i, account := range accounts {
		ids[i] = account.ID
	}
	return e.Link(ids...), err
}

// relink gives entries that have no accounts those that the old index knew, which saves reading them all.
func (d Directory) relink(entries []query.Entry) []query.Entry {
	if !slices.ContainsFunc(entries, func(e query.Entry) bool { return !e.Linked }) {
		return entries
	}
	at := make(map[string]int, len(entries))
	for i, e := range entries {
		at[e.ID] = i
	}
	// What a damaged index gives before it fails has passed its checksum.
	_, _ = d.Index.Each(func(old query.Entry) {
		if i, ok := at[old.ID]; ok {
			entries[i] = entries[i].LinkedAs(old)
		}
	})
	return entries
}
