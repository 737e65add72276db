package accounts

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

type useOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Grid    command.OpenGrid
	Account command.OpenAccount
}

func newUse(f *command.Factory) *cobra.Command {
	o := &useOptions{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Grid:    f.Env.Grid,
		Account: f.Env.AccountToChange,
	}
	return &cobra.Command{
		Use:   "use [ACCOUNT]",
		Short: "Save the default account",
		Long: `Save the account that commands use when no flag or variable names one. It is
saved in the profile or, without one, for the API credentials in use.

ACCOUNT is its id or short id, or whatever --customer takes: Grid's or your
platform's id of the customer, or their whole email address or phone number.
One that two customers share is an error. A customer is saved as --customer
takes them: with their whole wallet, in every currency.`,
		Example: `  gridauth accounts use 019542f5-b3e7-1d02-0000-000000000002
  gridauth accounts use jane@example.com
  gridauth accounts use c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(complete.CustomersOrAccounts(f.Env)),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runUse(cmd.Context(), o, args)
		},
	}
}

func runUse(ctx context.Context, o *useOptions, args []string) error {
	a, err := chosen(ctx, o, args)
	if err != nil {
		return err
	}
	if err := a.Settings.CheckDefaultAccount(a.ID()); err != nil {
		return err
	}
	// Listing the credentials shows that the account exists.
	if _, err := a.Credentials(ctx); err != nil {
		return err
	}
	var customerID string
	if isWholeWallet := a.WalletAccountIDs != nil; isWholeWallet {
		customerID = a.CustomerID()
	}
	if err := a.Settings.SaveAccount(ctx, a.ID(), customerID); err != nil {
		return err
	}
	return ui.Print(ctx, o.UI, grid.Account{ID: a.ID(), CustomerID: a.CustomerID()}, func() {
		o.UI.Donef("The default account is now %s", a.ID())
		if a.CustomerID() == "" {
			return // it was named by its id, and its owner is not worth a search
		}
		if c, err := a.Customer(ctx); err == nil {
			o.UI.Notef("It belongs to %s.", view.Customer(c))
		}
	})
}

// chosen returns the account that the command line names, or asks for one. It ignores the saved default.
func chosen(ctx context.Context, o *useOptions, args []string) (*account.Account, error) {
	switch {
	case len(args) > 0 && o.Flags.NamesAccount():
		return nil, input.Errorf("the account is named twice")
	case o.Flags.NamesAccount():
		return o.Account(ctx)
	}
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	if len(args) == 0 {
		return g.Pick(ctx)
	}
	id, err := accountIDOf(ctx, g, args[0])
	if err != nil {
		return nil, err
	}
	if id != "" {
		return g.Open(grid.Account{ID: id}), nil
	}
	wallet, err := g.Directory().WalletToChange(ctx, args[0])
	if err != nil {
		return nil, err
	}
	return g.OpenWallet(wallet), nil
}

// accountIDOf returns ref as an account's id, or "" if it is for --customer to look up.
func accountIDOf(ctx context.Context, g *env.Grid, ref string) (string, error) {
	id, _ := input.ID(input.Account, ref)
	if kind, _, _ := input.Split(ref); id == "" || kind != "" {
		return id, nil
	}

	// A bare UUID is an account's id if there is such an account. It may also be a customer's, or a platform id.
	credentials, err := g.Client.Credentials(ctx, id)
	if err != nil || len(credentials) > 0 {
		return id, err
	}
	owners, err := g.Directory().CustomersByID(ctx, ref)
	if err != nil || len(owners) > 0 {
		return "", err
	}
	return id, nil
}
