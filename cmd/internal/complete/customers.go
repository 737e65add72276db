package complete

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// maxChoices is the most accounts or customers that are offered.
const maxChoices = 300

// accountPrefix starts the id of every account.
const accountPrefix = string(input.Account) + ":"

// Accounts completes the id of a Global Account.
func Accounts(e *env.Env) cobra.CompletionFunc {
	return completeBySearch(e, findAccounts)
}

// Customers completes whatever names a customer: Grid's id, the platform's, an email address or a phone number.
func Customers(e *env.Env) cobra.CompletionFunc {
	return completeBySearch(e, customerFinder(namesOfCustomer))
}

func namesOfCustomer(c query.Entry) []string {
	return []string{c.PlatformID, c.ID, c.Email, c.Phone}
}

// Emails completes a customer's email address.
func Emails(e *env.Env) cobra.CompletionFunc {
	return completeBySearch(e, customerFinder(func(c query.Entry) []string {
		return []string{c.Email}
	}))
}

// CustomersOrAccounts is like [Customers]. Once the start of a Global Account's id is
// typed, it completes that, of which a customer has one for each currency.
func CustomersOrAccounts(e *env.Env) cobra.CompletionFunc {
	findCustomers := customerFinder(namesOfCustomer)
	return completeBySearch(e, func(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
		if typed != "" && couldBeAccountID(typed) {
			return findAccounts(ctx, d, typed)
		}
		return findCustomers(ctx, d, typed)
	})
}

// A finder is like a [Lookup], for a list that is too long to read whole. It searches for what has been typed.
type finder func(ctx context.Context, d customers.Directory, typed string) []ask.Choice

func completeBySearch(e *env.Env, find finder) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		complete := Live(e, func(ctx context.Context, readOnly *env.Env) []ask.Choice {
			g, err := readOnly.Grid(ctx)
			if err != nil {
				return nil
			}
			return find(ctx, g.Directory(), input.WithoutInvisible(unescapeColons(typed)))
		})
		// The prefix is empty, because a search also finds values that do not start with what was typed.
		return complete(cmd, args, "")
	}
}

func couldBeAccountID(typed string) bool {
	return strings.HasPrefix(accountPrefix, typed) || strings.HasPrefix(typed, accountPrefix)
}

// findAccounts finds the accounts whose id starts with typed.
func findAccounts(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
	if !couldBeAccountID(typed) {
		return nil
	}
	// Until more than the prefix is typed, every account matches, so the first pages of Grid's list will do.
	if len(typed) > len(accountPrefix) {
		if choices := accountsFromIndex(ctx, d, typed); len(choices) > 0 {
			return choices
		}
	}
	return accountsFromGrid(ctx, d, typed)
}

func accountsFromIndex(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
	var choices []ask.Choice
	for _, customer := range d.SuggestAccounts(ctx, typed) {
		for id := range strings.FieldsSeq(customer.Accounts) {
			if strings.HasPrefix(id, typed) && len(choices) < maxChoices {
				choices = append(choices, ask.Option(id, describe(customer)))
			}
		}
	}
	return choices
}

func accountsFromGrid(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
	var found []grid.Account
	for account, err := range d.Client.Accounts(ctx, "") {
		if err != nil || !strings.HasPrefix(account.ID, typed) {
			continue
		}
		found = append(found, account)
		if len(found) == maxChoices {
			break
		}
	}
	views, _ := d.WithOwners(ctx, found)
	var choices []ask.Choice
	for _, v := range views {
		choices = append(choices, ask.Option(v.Object.ID, view.AccountLabel(v)))
	}
	return choices
}

// customerFinder returns a finder that offers the first of each customer's values that starts with what is typed.
// If there are none, it offers one value for each customer that a search for the text finds. Not every shell
// shows those, since they do not start with what is typed.
func customerFinder(valuesOf func(query.Entry) []string) finder {
	return func(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
		search, _ := query.Text(typed) // text that cannot be searched for matches nobody
		startsWithTyped := func(value string) bool {
			return strings.HasPrefix(value, typed) && canOffer(value)
		}
		matches := func(customer query.Entry) bool {
			return slices.ContainsFunc(valuesOf(customer), startsWithTyped) || search.Matches(customer)
		}

		var byPrefix, bySearch []ask.Choice
		for customer := range d.Suggest(ctx, matches) {
			values := valuesOf(customer)
			if i := slices.IndexFunc(values, startsWithTyped); i >= 0 {
				byPrefix = append(byPrefix, ask.Option(values[i], describe(customer)))
			} else if len(bySearch) < maxChoices {
				value := cmp.Or(customer.Email, cmp.Or(values...))
				bySearch = append(bySearch, ask.Option(value, describe(customer)))
			}
			if len(byPrefix) == maxChoices {
				break
			}
		}
		if len(byPrefix) > 0 {
			return byPrefix
		}
		return bySearch
	}
}

// describe returns the text that a shell shows beside one of a customer's values.
func describe(customer query.Entry) string {
	owner := view.Owner{
		Email:              customer.Email,
		FullName:           customer.FullName,
		PlatformCustomerID: customer.PlatformID,
		PhoneNumber:        customer.Phone,
		BusinessName:       customer.LegalName,
	}
	return view.AccountLabel(view.Account{Extra: owner})
}
