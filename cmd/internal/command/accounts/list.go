package accounts

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/directory"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/grid"
)

type listOptions struct {
	UI    *ui.UI
	Flags *connection.Flags
	Grid  command.OpenGrid

	Email   string
	ByEmail bool
}

func newList(f *command.Factory) *cobra.Command {
	o := &listOptions{UI: f.UI, Flags: f.Connection.Flags(), Grid: f.Connection.Grid}
	cmd := &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List Global Accounts, and whose they are",
		Example: `  gridauth accounts list --email jane@example.com
  gridauth accounts list --customer c-1042 --jq '.[0].id'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.ByEmail = cmd.Flags().Changed("email")
			return runList(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.Email, "email", "", "only the customers with this `ADDRESS`, in any letter case")
	return cmd
}

func runList(ctx context.Context, o *listOptions) error {
	views, err := find(ctx, o)
	if err != nil {
		return err
	}
	return ui.PrintList(ctx, o.UI, views, func() {
		t := ui.Table{Headings: []string{"ID", "EMAIL", "NAME", "PLATFORM ID", "CUSTOMER"}, Whole: []int{0, 4}, Empty: "No Global Account matches."}
		for _, v := range views {
			t.Rows = append(t.Rows, []string{v.Object.ID, v.Extra.Email, v.Extra.FullName, v.Extra.PlatformCustomerID, v.Object.CustomerID})
		}
		o.UI.Table(t)
	})
}

func find(ctx context.Context, o *listOptions) (_ []view.Account, err error) {
	if o.ByEmail {
		if o.Flags.NamesAccount() {
			return nil, input.Errorf("give only one of --email, --customer and --account")
		}
		if o.Email, err = input.Email(o.Email); err != nil {
			return nil, err
		}
	}
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	d := g.Directory()
	if o.Flags.Given(connection.KeyCustomer) {
		return d.AccountsOfCustomer(ctx, o.Flags.Customer)
	}
	defer o.UI.Busy("Reading the accounts")()
	if o.Flags.Given(config.KeyAccount) {
		account, err := g.Open(grid.Account{ID: g.Settings.Account}).Lookup(ctx)
		if err != nil {
			return nil, err
		}
		return d.WithOwners(ctx, []grid.Account{account})
	}
	if o.ByEmail {
		customers, err := d.CustomersByEmail(ctx, o.Email)
		if err != nil {
			return nil, err
		}
		return d.AccountsOf(ctx, customers)
	}
	accounts, err := directory.Collect(g.Client.Accounts(ctx, ""), 0)
	if err != nil {
		return nil, err
	}
	return d.WithOwners(ctx, accounts)
}
