package accounts

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/customers/query"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type listOptions struct {
	UI    *ui.UI
	Flags *env.Flags
	Grid  command.OpenGrid

	Email  string
	Search string
	// ByEmail and BySearch are true if those flags were given, even with an empty value.
	ByEmail  bool
	BySearch bool
}

func newList(f *command.Factory) *cobra.Command {
	o := &listOptions{UI: f.UI, Flags: f.Env.Flags(), Grid: f.Env.Grid}
	cmd := &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List Global Accounts, and whose they are",
		Long: `List every Global Account, or those that match. --search takes any part of an
email address, a name, a business's name, a phone number or an id, whatever the
letter case, accents and punctuation. Grid cannot search, so that reads every
customer, unless you have made an index with "accounts index".`,
		Example: `  gridauth accounts list --search 'jane doe'
  gridauth accounts list --email jane@example.com
  gridauth accounts list --customer c-1042 --jq '.[0].id'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.ByEmail = cmd.Flags().Changed("email")
			o.BySearch = cmd.Flags().Changed("search")
			return runList(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.Email, "email", "", "only the customers with this `ADDRESS`, in any letter case")
	cmd.Flags().StringVar(&o.Search, "search", "",
		"only the accounts with this `TEXT` in an email, name, phone number or id")
	f.CompleteFlag(cmd, "email", complete.Emails(f.Env))
	f.CompleteFlag(cmd, "search", complete.Emails(f.Env))
	return cmd
}

func runList(ctx context.Context, o *listOptions) error {
	if err := checkListFlags(o); err != nil {
		return err
	}
	views, err := find(ctx, o)
	if err != nil {
		return err
	}
	return ui.PrintList(ctx, o.UI, views, func() { o.UI.Table(view.AccountTable(o.UI, views)) })
}

// checkListFlags refuses bad flags before anything is sent. It also normalises o.Email.
func checkListFlags(o *listOptions) error {
	given := 0
	for _, isGiven := range []bool{o.ByEmail, o.BySearch, o.Flags.NamesAccount()} {
		if isGiven {
			given++
		}
	}
	if given > 1 {
		return input.Errorf("give only one of --search, --email, --customer and --account")
	}
	if o.ByEmail {
		email, err := input.Email(o.Email)
		if err != nil {
			return err
		}
		o.Email = email
	}
	if o.BySearch {
		if _, err := query.Text(o.Search); err != nil {
			return err
		}
	}
	return nil
}

// find returns the accounts that the flags select.
func find(ctx context.Context, o *listOptions) ([]view.Account, error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	d := g.Directory()
	switch {
	case o.Flags.Given(env.KeyCustomer):
		return d.AccountsOfCustomer(ctx, o.Flags.Customer)
	case o.Flags.Given(config.KeyAccount):
		v, err := d.Account(ctx, g.Settings.Account)
		return []view.Account{v}, err
	case o.ByEmail:
		return d.Search(ctx, query.Email(o.Email))
	case o.BySearch:
		return d.SearchText(ctx, o.Search)
	default:
		return d.All(ctx)
	}
}
