// Package customers finds customers and their Global Accounts.
//
// Grid looks a customer up only by id. Anything else is a search: package query
// says who matches, and the candidates come from the local index if the user
// has made one, or else from reading everyone. The index only says whom to ask
// Grid about, so whatever is returned is Grid's own answer.
package customers

import (
	"context"
	"iter"

	"golang.org/x/sync/errgroup"

	"gridauth/cmd/internal/customers/index"
	"gridauth/cmd/internal/customers/scan"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// A Directory is the customers of one set of API credentials.
type Directory struct {
	Client *grid.Client
	UI     *ui.UI
	// Scope is for the commands in hints.
	Scope cmdline.Scope
	// Index is used if it exists.
	Index index.File
	// ReadOnly leaves the index as it is.
	ReadOnly bool
}

// Collect returns up to limit items, or all for a limit of 0. With an error it
// also returns those that came before it.
func Collect[T any](items iter.Seq2[T, error], limit int) (all []T, err error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		if all = append(all, item); len(all) == limit {
			break
		}
	}
	return all, nil
}

// each gets something for every item, several at a time, and returns it all in their order.
func each[Item, T any](ctx context.Context, items []Item, get func(context.Context, Item) (T, error)) ([]T, error) {
	results := make([]T, len(items))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(scan.Workers)
	for i, item := range items {
		group.Go(func() (err error) {
			results[i], err = get(ctx, item)
			return err
		})
	}
	return results, group.Wait()
}

// few reports whether it is better to ask for n customers one by one than to read a list of total.
func few(n, total int) bool { return n <= max(scan.Short, total)/scan.PageSize }

// progress shows how much of a long list has come. A short one's bar would only flash by.
func (d Directory) progress(done, total int) {
	if done > 0 && total > scan.Short && done <= total {
		d.UI.Progress(done, total)
	}
}
