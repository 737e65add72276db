// Package customers finds customers and their Global Accounts.
//
// Grid can look a customer up only by id. Anything else, such as an email
// address or a name, takes a search, which has three parts:
//
//   - Package query decides whether a customer matches.
//   - Package scan reads the whole list of customers from Grid.
//   - Package index keeps a local copy of that list, if the user has asked for one.
//
// A search tries the index first, and reads the whole list if there is no index
// or it has no match. The index is only a cache. Each match that it gives is
// fetched from Grid and checked again, so a search returns only Grid's own data.
package customers

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// A Directory is the customers of one set of API credentials.
type Directory struct {
	Client *grid.Client
	UI     *ui.UI
	// Scope has the flags to repeat in a command that a hint suggests.
	Scope cmdline.Scope
	// Index is used if its file exists.
	Index index.File
	// ReadOnly keeps a search from updating the index.
	ReadOnly bool
	// Concurrency, if set, is the most requests that a lookup has under way at once.
	Concurrency int
	// Expect, if set, is told of each customer whom [Directory.FindMany] or [Directory.MatchAll] is likely to
	// return, while the lists are still being read. It must not wait, and may be called twice at once.
	Expect func(customerID string)
}

func (d Directory) workers() int {
	return cmp.Or(d.Concurrency, scan.Workers)
}

// Collect returns up to limit items, or all of them if limit is 0. With an
// error it also returns the items that came before it.
func Collect[T any](items iter.Seq2[T, error], limit int) ([]T, error) {
	var all []T
	for item, err := range items {
		if err != nil {
			return all, err
		}
		all = append(all, item)
		if len(all) == limit {
			break
		}
	}
	return all, nil
}

// distinct returns texts in sorted order, each once.
func distinct(texts []string) []string {
	return slices.Compact(slices.Sorted(slices.Values(texts)))
}

// fetchEach calls fetch for every item, several at a time. The results are in the order of the items.
func fetchEach[Item, Result any](
	ctx context.Context, workers int, items []Item, fetch func(context.Context, Item) (Result, error),
) ([]Result, error) {
	results := make([]Result, len(items))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i, item := range items {
		group.Go(func() error {
			result, err := fetch(ctx, item)
			results[i] = result
			return err
		})
	}
	err := group.Wait()
	return results, err
}

// cheaperOneByOne reports whether a request for each of the wanted customers
// costs no more than reading a list of total customers.
func cheaperOneByOne(wanted, total int) bool {
	pages := max(scan.ShortList, total) / scan.PageSize
	return wanted <= pages
}

// showProgress shows how much of a long list has been read. A short list ends too soon for a bar to help.
func (d Directory) showProgress(done, total int) {
	if done > 0 && total > scan.ShortList && done <= total {
		d.UI.Progress(done, total)
	}
}

// allCustomers yields every customer once, in no particular order.
func (d Directory) allCustomers(ctx context.Context) iter.Seq2[grid.Customer, error] {
	return scan.Customers(ctx, d.Client, grid.CustomerFilter{}, d.workers(), d.showProgress)
}
