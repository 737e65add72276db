package customers

import (
	"context"
	"errors"
	"fmt"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

const (
	// glanceable is the most accounts that are offered as a list straight away; past it, the user searches.
	glanceable = 10
	// browsable is the most accounts that a list has.
	browsable = 100
)

// Pick asks for an account.
func (d Directory) Pick(ctx context.Context) (grid.Account, error) {
	if !d.UI.Interactive() {
		return grid.Account{}, input.Errorf("no account is chosen").WithHint("give --account or --customer, or save a default: " +
			d.Scope.Suggest("accounts use ACCOUNT") + "\nto find one: " + d.Scope.Suggest("accounts list --search TEXT"))
	}
	first, err := Collect(d.Client.Accounts(ctx, ""), browsable)
	if err != nil {
		return grid.Account{}, err
	}
	if len(first) == 0 {
		return grid.Account{}, input.Errorf("these API credentials have no Global Accounts").
			WithHint("in a sandbox, make one: " + d.Scope.Suggest("accounts create --email ADDRESS"))
	}
	for searching := len(first) > glanceable; ; searching = true {
		var views []view.Account
		if searching {
			views, err = d.askWhom(ctx)
		}
		if err == nil && views == nil {
			views, err = d.WithOwners(ctx, first)
		}
		if err != nil {
			return grid.Account{}, err
		}
		// Escape goes back to the search, if that is where the list came from.
		account, err := d.choose(ctx, views, searching || len(views) > 1)
		if account.ID != "" || err != nil && (!searching || !errors.Is(err, ui.ErrBack)) {
			return account, err
		}
	}
}

// choose asks for one of views. With orSearch the answer may be to search, which is no account.
func (d Directory) choose(ctx context.Context, views []view.Account, orSearch bool) (grid.Account, error) {
	title := "Which account?"
	if len(views) > browsable {
		title, views = fmt.Sprintf("Which account? These are the first %d of %d.", browsable, len(views)), views[:browsable]
	}
	if orSearch {
		views = append(views, view.Account{})
	}
	v, err := ui.Select(ctx, d.UI, title, views, func(v view.Account) string {
		if v.Object.ID == "" {
			return "Search…"
		}
		return view.AccountChoice(v, views)
	})
	return v.Object, err
}

// askWhom asks for text to search for, until something matches. It returns nothing if the user would rather browse.
func (d Directory) askWhom(ctx context.Context) ([]view.Account, error) {
	for {
		text, err := d.UI.Text(ctx, "Find an account by email, name, phone or id; leave it empty for a list", ask.Anything)
		if err != nil || text == "" {
			return nil, err
		}
		switch views, err := d.searchTyped(ctx, text); {
		case err != nil && failure.Exit(err) == failure.ExitUsage:
			d.UI.Warn(err.Error())
		case err != nil || len(views) > 0:
			return views, err
		default:
			d.UI.Warn("no account matches " + text)
		}
	}
}

// searchTyped is [Directory.SearchText], except that it does not read the list of
// accounts only to name the owner of one that plainly exists.
func (d Directory) searchTyped(ctx context.Context, text string) ([]view.Account, error) {
	if id, err := input.ID(input.Account, text); err == nil && !d.Index.Exists() {
		if credentials, err := d.Client.Credentials(ctx, id); err != nil {
			return nil, err
		} else if len(credentials) > 0 {
			return []view.Account{{Object: grid.Account{ID: id}}}, nil
		}
	}
	return d.SearchText(ctx, text)
}
