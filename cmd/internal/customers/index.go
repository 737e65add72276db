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

// errStaleIndex reports an index that differs from Grid even after Grid's changes are applied to it.
var errStaleIndex = errors.New("the index does not agree with Grid")

// An indexError is a failure of the index's file, as opposed to a failure of a request to Grid.
type indexError struct{ error }

func (e indexError) Unwrap() error { return e.error }

// BuildIndex creates the index or replaces it, and returns how many customers are in it.
func (d Directory) BuildIndex(ctx context.Context) (int, error) {
	if _, err := d.Index.State(); errors.Is(err, statefile.ErrNewer) {
		return 0, d.withUpgradeHint(err)
	}
	done := d.UI.Busy("Reading the customers")
	defer done()

	// This query matches nobody, but it has the accounts read as well as the customers.
	all, err := d.readAll(ctx, query.Query{Accounts: query.Likely}, true)
	if err != nil {
		return 0, err
	}
	return all.total, d.Index.Create(ctx, all.entries, all.checkpoint)
}

func (d Directory) withUpgradeHint(err error) error {
	hint := "upgrade gridauth, or do without the index: " + d.Scope.Suggest("accounts index --delete")
	return failure.WithHint(err, hint)
}

// handleIndexError decides what a search does after an error from searchIndex.
// It ends if Grid has failed, or if a newer gridauth wrote the index. Otherwise
// it goes on without the index, and rebuild says whether to replace the file.
func (d Directory) handleIndexError(cause error) (rebuild bool, err error) {
	if errors.Is(cause, errStaleIndex) {
		return true, nil
	}
	if _, fromFile := errors.AsType[indexError](cause); !fromFile {
		return false, cause
	}
	switch {
	case errors.Is(cause, fs.ErrNotExist):
		return false, nil
	case errors.Is(cause, statefile.ErrNewer):
		return false, d.withUpgradeHint(cause)
	case errors.Is(cause, statefile.ErrDamaged):
		d.UI.Warn(cause.Error() + "; it is only a cache, and is being rebuilt")
		return true, nil
	default:
		d.UI.Warn("searching without the index: " + cause.Error())
		return false, nil
	}
}

// warnIfNotSaved reports a failure to write the index. The search that tried to write it still succeeds.
func (d Directory) warnIfNotSaved(err error) {
	if err == nil || errors.Is(err, fs.ErrNotExist) || errors.Is(err, context.Canceled) {
		return
	}
	d.UI.Warn("could not update the index: " + err.Error())
}

// rebuildIndex replaces the index with what a search has read.
func (d Directory) rebuildIndex(ctx context.Context, all fullRead) {
	d.copyAccountsFromIndex(all.entries)
	err := d.Index.Replace(ctx, all.entries, all.checkpoint)
	d.warnIfNotSaved(err)
}

// copyAccountsFromIndex gives entries the account ids that the old index has, if
// the search did not read the accounts. That saves reading them all again.
func (d Directory) copyAccountsFromIndex(entries []query.Entry) {
	lacksAccounts := func(entry query.Entry) bool { return !entry.AccountsKnown }
	if !slices.ContainsFunc(entries, lacksAccounts) {
		return
	}
	position := make(map[string]int, len(entries))
	for i, entry := range entries {
		position[entry.ID] = i
	}
	// An error does not matter. Each entry that comes before it has passed its checksum.
	_, _ = d.Index.Each(func(old query.Entry) {
		if i, ok := position[old.ID]; ok {
			entries[i] = entries[i].WithAccountsOf(old)
		}
	})
}
