package customers

import (
	"context"
	"errors"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/query"
	"gridauth/pkg/statefile"
)

// An indexResult is what a search of the index found.
type indexResult struct {
	matches []query.Entry
	// total is how many customers the index has.
	total int
}

// searchIndex brings the index up to date, and returns the entries that are
// wanted. q is used only to tell whether the customers' account ids are needed.
//
// The error is errStaleIndex, an [indexError], or the failure of a request.
func (d Directory) searchIndex(ctx context.Context, q query.Query, wanted func(query.Entry) bool) (indexResult, error) {
	before, err := d.Index.State()
	if err != nil {
		return indexResult{}, indexError{error: err}
	}
	changed, err := d.fetchChanges(ctx, before.Checkpoint)
	if err != nil {
		return indexResult{}, err
	}

	var (
		result          indexResult
		withoutAccounts []query.Entry
	)
	err = d.eachCurrentEntry(before, changed, func(entry query.Entry) {
		result.total++
		if wanted(entry) {
			result.matches = append(result.matches, entry)
		} else if !entry.AccountsKnown && q.Accounts == query.Likely {
			withoutAccounts = append(withoutAccounts, entry)
		}
	})
	if err != nil {
		return indexResult{}, err
	}
	if result.total < changed.total {
		return indexResult{}, errStaleIndex
	}

	// The list of changes does not give a new customer's accounts. They are fetched
	// when a search first needs them. A whole id can match only once, so a search
	// that has found one does not need them.
	foundWholeID := q.Account != "" && len(result.matches) > 0
	if len(withoutAccounts) > 0 && !foundWholeID {
		if !cheaperOneByOne(len(withoutAccounts), result.total) {
			return indexResult{}, errStaleIndex
		}
		completed, err := fetchEach(ctx, d.workers(), withoutAccounts, d.addAccounts)
		if err != nil {
			return indexResult{}, err
		}
		for _, entry := range completed {
			changed.updated[entry.ID] = entry
			if wanted(entry) {
				result.matches = append(result.matches, entry)
			}
		}
	}

	if d.ReadOnly {
		return result, nil
	}
	err = d.Index.Update(ctx, before, changed.forIndex())
	if errors.Is(err, statefile.ErrDamaged) {
		return indexResult{}, indexError{error: err}
	}
	d.warnIfNotSaved(err)
	return result, nil
}

// eachCurrentEntry visits the entries that the index has once the changes are
// applied to it. It also gives each updated entry the account ids of its old one.
//
// The changes alone do not prove that the index is right: an emulator that is
// reset goes back in time and lists no change. So the index must also agree with
// the unchanged customers of Grid's first page, or the error is errStaleIndex.
func (d Directory) eachCurrentEntry(before index.State, changed changes, visit func(query.Entry)) error {
	agreeing := 0
	now, err := d.Index.Each(func(stored query.Entry) {
		if updated, ok := changed.updated[stored.ID]; ok {
			changed.updated[stored.ID] = updated.WithAccountsOf(stored)
			return
		}
		if changed.deleted[stored.ID] {
			return
		}
		if atGrid, ok := changed.unchanged[stored.ID]; ok && atGrid.WithAccountsOf(stored) == stored {
			agreeing++
		}
		visit(stored)
	})
	if err != nil {
		return indexError{error: err}
	}
	if agreeing < len(changed.unchanged) {
		return errStaleIndex
	}
	// Another process may have just replaced the index with an older copy of the
	// list. The changes that were fetched do not go back far enough for that one.
	if now.Since.Before(before.Since) {
		return errStaleIndex
	}
	for _, entry := range changed.updated {
		visit(entry)
	}
	return nil
}

// addAccounts returns an entry with the ids of its customer's accounts, which it asks Grid for.
func (d Directory) addAccounts(ctx context.Context, entry query.Entry) (query.Entry, error) {
	accounts, err := d.fetchAccounts(ctx, entry.ID)
	if err != nil {
		return query.Entry{}, err
	}
	var ids []string
	for _, account := range accounts {
		ids = append(ids, account.ID)
	}
	return entry.WithAccounts(ids...), nil
}
