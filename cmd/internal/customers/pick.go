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
	// maxWithoutSearch is the most accounts that the picker lists straight away. With more, it starts with a search.
	maxWithoutSearch = 10
	// maxChoices is the most accounts that the picker ever lists.
	maxChoices = 100
)

// Pick asks the user to choose an account.
func (d Directory) Pick(ctx context.Context) (grid.Account, error) {
	if !d.UI.Interactive() {
		hint := "give --account or --customer, or save a default: " + d.Scope.Suggest("accounts use ACCOUNT") +
			"\nto find one: " + d.Scope.Suggest("accounts list --search TEXT")
		return grid.Account{}, input.Errorf("no account is chosen").WithHint(hint)
	}
	firstAccounts, err := Collect(d.Client.Accounts(ctx, ""), maxChoices)
	if err != nil {
		return grid.Account{}, err
	}
	if len(firstAccounts) == 0 {
		return grid.Account{}, input.Errorf("these API credentials have no Global Accounts").
			WithHint("in a sandbox, make one: " + d.Scope.Suggest("accounts create --email ADDRESS"))
	}

	if len(firstAccounts) <= maxWithoutSearch {
		choices, err := d.WithOwners(ctx, firstAccounts)
		if err != nil {
			return grid.Account{}, err
		}
		account, err := d.choose(ctx, choices, len(onePerWallet(choices)) > 1)
		if err != nil || account.ID != "" {
			return account, err
		}
	}
	return d.pickBySearch(ctx, firstAccounts)
}

// pickBySearch asks for a search and then for one of its matches, until an
// account is chosen. An empty search lists firstAccounts.
func (d Directory) pickBySearch(ctx context.Context, firstAccounts []grid.Account) (grid.Account, error) {
	for {
		choices, err := d.askForSearch(ctx)
		if err != nil {
			return grid.Account{}, err
		}
		if len(choices) == 0 {
			choices, err = d.WithOwners(ctx, firstAccounts)
			if err != nil {
				return grid.Account{}, err
			}
		}
		account, err := d.choose(ctx, choices, true)
		if errors.Is(err, ui.ErrBack) {
			continue // Escape goes back to the search.
		}
		if err != nil || account.ID != "" {
			return account, err
		}
	}
}

// choose asks for one of choices. With offerSearch the list ends in "Search…",
// and choosing that returns an account with no id.
func (d Directory) choose(ctx context.Context, choices []view.Account, offerSearch bool) (grid.Account, error) {
	choices = onePerWallet(choices)
	title := "Which account?"
	if len(choices) > maxChoices {
		title = fmt.Sprintf("Which account? These are the first %d of %d.", maxChoices, len(choices))
		choices = choices[:maxChoices]
	}
	if offerSearch {
		choices = append(choices, view.Account{})
	}
	label := func(choice view.Account) string {
		if choice.Object.ID == "" {
			return "Search…"
		}
		return view.AccountChoice(choice, choices)
	}
	chosen, err := ui.Select(ctx, d.UI, title, choices, label)
	return chosen.Object, err
}

// askForSearch asks for text until it matches an account. It returns no accounts if the user leaves the text empty.
func (d Directory) askForSearch(ctx context.Context) ([]view.Account, error) {
	const prompt = "Find an account by email, name, phone or id; leave it empty for a list"
	for {
		text, err := d.UI.Text(ctx, prompt, ask.Anything)
		if err != nil || text == "" {
			return nil, err
		}
		matches, err := d.searchForPicker(ctx, text)
		switch {
		case err != nil && failure.Exit(err) == failure.ExitUsage:
			d.UI.Warn(err.Error())
		case err != nil:
			return nil, err
		case len(matches) == 0:
			d.UI.Warn("no account matches " + text)
		default:
			return matches, nil
		}
	}
}

// searchForPicker is [Directory.SearchText] with a shortcut for a whole account id.
// Without an index, finding an account's owner can take the whole list of accounts.
// One request for its credentials shows that it exists, so it is offered without its owner.
func (d Directory) searchForPicker(ctx context.Context, text string) ([]view.Account, error) {
	id, err := input.ID(input.Account, text)
	if err != nil || d.Index.Exists() {
		return d.SearchText(ctx, text)
	}
	credentials, err := d.Client.Credentials(ctx, id)
	if err != nil {
		return nil, err
	}
	if len(credentials) == 0 {
		return d.SearchText(ctx, text)
	}
	return []view.Account{{Object: grid.Account{ID: id}}}, nil
}
