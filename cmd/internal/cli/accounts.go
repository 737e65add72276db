package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

func (a *app) accountsCommand() *cobra.Command {
	cmd := a.group("accounts", "Find, choose, create and audit Global Accounts",
		a.listAccountsCommand(), a.useAccountCommand(), a.createAccountCommand(), a.auditCommand())
	cmd.Aliases = []string{"account"}
	return cmd
}

func (a *app) listAccountsCommand() *cobra.Command {
	var email string
	cmd := &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List Global Accounts, and whose they are",
		Example: `  gridauth accounts list --email jane@example.com
  gridauth accounts list --customer c-1042 --jq '.[0].id'`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			views, err := a.findAccounts(ctx, email)
			if err != nil {
				return err
			}
			return ui.PrintList(ctx, a.ui, views, func() {
				t := ui.Table{Headings: []string{"ID", "EMAIL", "NAME", "PLATFORM ID", "CUSTOMER"}, Whole: []int{0, 4}, Empty: "No Global Account matches."}
				for _, v := range views {
					t.Rows = append(t.Rows, []string{v.Object.ID, v.Extra.Email, v.Extra.FullName, v.Extra.PlatformCustomerID, v.Object.CustomerID})
				}
				a.ui.Table(t)
			})
		}),
	}
	cmd.Flags().StringVar(&email, "email", "", "only the customers with this `ADDRESS`, in any letter case")
	return cmd
}

func (a *app) findAccounts(ctx context.Context, email string) (_ []accountView, err error) {
	if a.cmd.Flags().Changed("email") {
		if a.given("customer") || a.given(config.KeyAccount) {
			return nil, input.Errorf("give only one of --email, --customer and --account")
		}
		if email, err = input.Email(email); err != nil {
			return nil, err
		}
	}
	client, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	if a.given("customer") {
		return a.accountsOfCustomer(ctx, a.flags.customer)
	}
	defer a.ui.Busy("Reading the accounts")()
	if a.given(config.KeyAccount) {
		account, err := a.adopt(grid.Account{ID: a.settings.Account}).Lookup(ctx)
		if err != nil {
			return nil, err
		}
		return a.withOwners(ctx, []grid.Account{account})
	}
	if email != "" {
		customers, err := a.customersByEmail(ctx, email)
		if err != nil {
			return nil, err
		}
		return a.accountsOf(ctx, customers)
	}
	accounts, err := collect(client.Accounts(ctx, ""), 0)
	if err != nil {
		return nil, err
	}
	return a.withOwners(ctx, accounts)
}

func (a *app) useAccountCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "use [ACCOUNT]",
		Short: "Save the default account",
		Long: `Save the account that commands use when no flag or variable names one. It is
saved in the profile or, without one, for the API credentials in use.`,
		Example: `  gridauth accounts use 019542f5-b3e7-1d02-0000-000000000002
  gridauth accounts use --customer c-1042`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: first(a.live(a.accountChoices)),
		RunE:              a.action(a.useAccount),
	}
}

func (a *app) useAccount(ctx context.Context, args []string) (err error) {
	if err := a.load(ctx); err != nil {
		return err
	}
	switch {
	case len(args) > 0 && (a.given("customer") || a.given(config.KeyAccount)):
		return input.Errorf("the account is named twice")
	case len(args) > 0:
		if a.settings.Account, err = input.ID(input.Account, args[0]); err != nil {
			return err
		}
	case !a.given(config.KeyAccount):
		a.settings.Account = "" // the present default is no answer
	}
	if _, err := a.listCredentials(ctx); err != nil {
		return err
	}
	id := a.account.ID()
	if err := a.settings.SaveAccount(ctx, id); err != nil {
		return err
	}
	variable := config.Variable(config.KeyAccount)
	if other, _ := input.ID(input.Account, os.Getenv(variable)); other != "" && other != id {
		a.ui.Warn(variable + " is set, and overrides the default")
	}
	return ui.Print(ctx, a.ui, grid.Account{ID: id, CustomerID: a.customerID}, func() { a.ui.Donef("The default account is now %s", id) })
}

func (a *app) createAccountCommand() *cobra.Command {
	var contact grid.Contact
	cmd := &cobra.Command{
		Use:   "create",
		Short: "Make a sandbox customer, and print its Global Account",
		Long: `Make a customer, so that a test can start clean, and print only the id of its
Global Account. It works only with --sandbox.`,
		Example: `  gridauth --sandbox accounts create --email test-1@example.com
  account=$(gridauth accounts create --email test-2@example.com)`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) (err error) {
			if err := a.load(ctx); err != nil {
				return err
			}
			if !a.settings.Sandbox {
				return input.Errorf("accounts create makes test customers, so it works only with --sandbox")
			}
			if contact.Email, err = a.value(ctx, contact.Email, "--email", "The customer's email address", input.Email); err != nil {
				return err
			}
			if contact.PhoneNumber != "" {
				if contact.PhoneNumber, err = input.Phone(contact.PhoneNumber); err != nil {
					return err
				}
			}
			view, err := a.createAccount(ctx, contact)
			if err != nil {
				return err
			}
			return ui.Print(ctx, a.ui, view, func() { a.ui.Linef("%s", view.Object.ID) })
		}),
	}
	cmd.Flags().StringVar(&contact.Email, "email", "", "the customer's email `ADDRESS`")
	cmd.Flags().StringVar(&contact.PhoneNumber, "phone", "", "the customer's phone `NUMBER`, for an SMS credential")
	return cmd
}

func (a *app) createAccount(ctx context.Context, contact grid.Contact) (accountView, error) {
	client, err := a.connect(ctx)
	if err != nil {
		return accountView{}, err
	}
	// An id of our own is what finds the customer if the reply is lost.
	platformID := "gridauth-" + uuid.NewString()
	a.check = "accounts list --email " + contact.Email
	customer, err := client.CreateCustomer(ctx, platformID, contact)
	err = grid.Resolve(ctx, err, func() (bool, error) {
		found, err := a.customersByID(ctx, platformID)
		if len(found) > 0 {
			customer = found[0]
		}
		return len(found) > 0, err
	})
	if err != nil {
		return accountView{}, err
	}
	// Grid may take a moment to provision the account.
	for deadline := time.Now().Add(a.flags.timeout); err == nil; time.Sleep(250 * time.Millisecond) {
		var views []accountView
		if views, err = a.accountsOf(ctx, []grid.Customer{customer}); len(views) > 0 {
			return views[0], nil
		} else if err == nil && time.Now().After(deadline) {
			err = errors.New("Grid has not listed one")
		}
	}
	return accountView{}, partial{hinted{
		fmt.Errorf("%s was created, but its Global Account is not known: %w", customer.ID, err), "look for it: " + a.suggest(a.check),
	}}
}
