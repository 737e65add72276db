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

// Accounts completes the id of a Global Account.
func Accounts(conn *env.Env) cobra.CompletionFunc { return searching(conn, accounts) }

// Customers completes whatever names a customer: Grid's id, the platform's, an email address or a phone number.
func Customers(conn *env.Env) cobra.CompletionFunc {
	return searching(conn, suggestCustomers(func(e query.Entry) []string { return []string{e.PlatformID, e.ID, e.Email, e.Phone} }))
}

// Emails completes a customer's email address.
func Emails(conn *env.Env) cobra.CompletionFunc {
	return searching(conn, suggestCustomers(func(e query.Entry) []string { return []string{e.Email} }))
}

// AccountsOrContacts completes the id of a Global Account or, if what is typed
// is not the start of one, an email address or a phone number.
func AccountsOrContacts(conn *env.Env) cobra.CompletionFunc {
	return searching(conn, func(ctx context.Context, d customers.Directory, typed string) []ask.Choice {
		if startsAccountID(typed) {
			return accounts(ctx, d, typed)
		}
		return suggestCustomers(func(e query.Entry) []string { return []string{e.Email, e.Phone} })(ctx, d, typed)
	})
}

// A finder is a [Lookup] for a list so long that it must know what has been typed.
type finder func(ctx context.Context, d customers.Directory, typed string) []ask.Choice

func searching(conn *env.Env, find finder) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
		// The finder has chosen by what is typed, and not only by how a value starts.
		return Live(conn, func(ctx context.Context, conn *env.Env) []ask.Choice {
			g, err := conn.Grid(ctx)
			if err != nil {
				return nil
			}
			return find(ctx, g.Directory(), strings.ReplaceAll(typed, `\:`, ":"))
		})(cmd, args, "")
	}
}

const accountPrefix = string(input.Account) + ":"

func startsAccountID(typed string) bool {
	return strings.HasPrefix(accountPrefix, typed) || strings.HasPrefix(typed, accountPrefix)
}

func accounts(ctx context.Context, d customers.Directory, typed string) (choices []ask.Choice) {
	if !startsAccountID(typed) {
		return nil
	}
	var indexed []query.Entry
	if len(typed) > len(accountPrefix) { // or else the first pages of the list will do
		indexed = d.SuggestAccounts(ctx, typed)
	}
	for _, e := range indexed {
		for id := range strings.FieldsSeq(e.Accounts) {
			if strings.HasPrefix(id, typed) && len(choices) < maxChoices {
				choices = append(choices, ask.Option(id, about(e)))
			}
		}
	}
	if choices != nil {
		return choices
	}
	var found []grid.Account
	for account, err := range d.Client.Accounts(ctx, "") {
		if err == nil && strings.HasPrefix(account.ID, typed) {
			if found = append(found, account); len(found) == maxChoices {
				break
			}
		}
	}
	views, _ := d.WithOwners(ctx, found)
	for _, v := range views {
		choices = append(choices, ask.Option(v.Object.ID, view.AccountLabel(v)))
	}
	return choices
}

// suggestCustomers offers those of a customer's values that start with what is typed.
// If nobody has one, it offers a value for each customer whom a search for it
// finds, which a shell may or may not show.
func suggestCustomers(values func(query.Entry) []string) finder {
	return func(ctx context.Context, d customers.Directory, typed string) (choices []ask.Choice) {
		q, _ := query.Text(typed) // what cannot be searched for matches nobody
		continues := func(value string) bool { return value != "" && strings.HasPrefix(value, typed) }
		var others []ask.Choice
		offered := 0
		for e := range d.Suggest(ctx, func(e query.Entry) bool { return slices.ContainsFunc(values(e), continues) || q.Matches(e) }) {
			if !slices.ContainsFunc(values(e), continues) {
				if len(others) < maxChoices {
					others = append(others, ask.Option(cmp.Or(e.Email, cmp.Or(values(e)...)), about(e)))
				}
				continue
			}
			for _, value := range slices.Compact(values(e)) {
				if continues(value) {
					choices = append(choices, ask.Option(value, about(e)))
				}
			}
			if offered++; offered == maxChoices {
				break
			}
		}
		if choices == nil {
			return others
		}
		return choices
	}
}

func about(e query.Entry) string {
	owner := view.Owner{Email: e.Email, FullName: e.FullName, PlatformCustomerID: e.PlatformID, PhoneNumber: e.Phone, BusinessName: e.LegalName}
	return view.AccountLabel(view.Account{Extra: owner})
}
