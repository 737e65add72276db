package directory

import (
	"context"
	"strings"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
)

// browsable is the most accounts that are offered as a list; past it, the user searches.
const browsable = 100

// Pick asks for an account.
func (d Directory) Pick(ctx context.Context) (grid.Account, error) {
	if !d.UI.Interactive() {
		return grid.Account{}, input.Errorf("no account is chosen").WithHint("give --account or --customer, or save a default: " +
			d.Scope.Suggest("accounts use ACCOUNT") + "\nto find one: " + d.Scope.Suggest("accounts list --email ADDRESS"))
	}
	accounts, err := Collect(d.Client.Accounts(ctx, ""), browsable+1)
	if err != nil {
		return grid.Account{}, err
	}
	if len(accounts) == 0 {
		return grid.Account{}, input.Errorf("these API credentials have no Global Accounts").
			WithHint("in a sandbox, make one: " + d.Scope.Suggest("accounts create --email ADDRESS"))
	}
	var views []view.Account
	if len(accounts) > browsable {
		views, err = d.searchAccounts(ctx)
	}
	if err == nil && views == nil {
		views, err = d.WithOwners(ctx, accounts[:min(len(accounts), browsable)])
	}
	if err != nil {
		return grid.Account{}, err
	}
	v, err := ui.Select(ctx, d.UI, "Which account?", views, func(v view.Account) string {
		return strings.TrimSpace(view.AccountLabel(v) + " (" + view.Tag(v.Object.ID) + ")")
	})
	return v.Object, err
}

// searchAccounts asks for an email address or an id until something matches.
// It returns nothing if the user would rather browse.
func (d Directory) searchAccounts(ctx context.Context) ([]view.Account, error) {
	for {
		query, err := d.UI.Text(ctx, "Find an account by email or id; leave it empty for the first 100", ask.Anything)
		if err != nil || query == "" {
			return nil, err
		}
		views, err := d.search(ctx, query)
		if len(views) > 0 || err != nil && failure.Exit(err) != failure.ExitUsage {
			return views, err
		}
		d.UI.Warn("no account matches " + query)
	}
}

func (d Directory) search(ctx context.Context, query string) ([]view.Account, error) {
	if id, err := input.ID(input.Account, query); err == nil {
		credentials, err := d.Client.Credentials(ctx, id)
		if err != nil {
			return nil, err
		} else if len(credentials) > 0 {
			return []view.Account{{Object: grid.Account{ID: id}}}, nil
		}
	}
	customers, err := d.CustomersByID(ctx, query)
	if email, notEmail := input.Email(query); err == nil && len(customers) == 0 && notEmail == nil {
		customers, err = d.CustomersByEmail(ctx, email)
	}
	if err != nil {
		return nil, err
	}
	return d.AccountsOf(ctx, customers)
}
