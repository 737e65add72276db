package accounts

import (
	"context"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/cmd/internal/testcustomer"
	"gridauth/pkg/grid"
)

type createOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Machine command.OpenMachine
	Grid    command.OpenGrid
	Path    account.Path

	Contact grid.Contact
}

func newCreate(f *command.Factory) *cobra.Command {
	o := &createOptions{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Machine: f.Env.Machine,
		Grid:    f.Env.Grid,
		Path:    f.Path(),
	}
	cmd := &cobra.Command{
		Use:   "create",
		Short: "Make a sandbox customer, and print its Global Account",
		Long: `Make a customer, so that a test can start clean, and print only the id of its
Global Account. It works only with --sandbox. If Grid wants the customer's
consent or verification first, it makes up the one and asks for the other.`,
		Example: `  gridauth --sandbox accounts create --email test-1@example.com
  account=$(gridauth accounts create --email test-2@example.com)`,
		Args: command.NoArgs,
		RunE: f.Asking(func(cmd *cobra.Command, _ []string) (ask.Answers, error) {
			return runCreate(cmd.Context(), o)
		}),
	}
	cmd.Flags().StringVar(&o.Contact.Email, "email", "", "the customer's email `ADDRESS`")
	cmd.Flags().StringVar(&o.Contact.PhoneNumber, "phone", "", "the customer's phone `NUMBER`, for an SMS credential")
	return cmd
}

func runCreate(ctx context.Context, o *createOptions) (answers ask.Answers, err error) {
	m, err := o.Machine(ctx)
	if err != nil {
		return nil, err
	}
	if !m.Settings.Sandbox {
		return nil, input.Errorf("accounts create makes test customers, so it works only with --sandbox").
			WithHint(config.SandboxHint)
	}
	contact := o.Contact
	const question = "The customer's email address"
	contact.Email, err = answers.Value(ctx, o.UI, contact.Email, "--email", question, input.Email)
	if err != nil {
		return answers, err
	}
	if contact.PhoneNumber != "" {
		contact.PhoneNumber, err = input.Phone(contact.PhoneNumber)
		if err != nil {
			return answers, err
		}
	}
	v, err := create(ctx, o, contact)
	if err != nil {
		return answers, err
	}
	return answers, ui.Print(ctx, o.UI, v, func() { o.UI.Linef("%s", v.Object.ID) })
}

func create(ctx context.Context, o *createOptions, contact grid.Contact) (view.Account, error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return view.Account{}, err
	}
	check := "accounts list --email " + cmdline.Quote(contact.Email)
	maker := &testcustomer.Maker{Client: g.Client, PlatformID: "gridauth-" + uuid.NewString(), Contact: contact}
	var customer grid.Customer
	err = o.Path.Run(ctx, nil, account.Change{
		Check: check,
		Do: func() error {
			return g.Ledger().Try("accounts create", func() (_ string, err error) {
				customer, err = maker.Create(ctx, grid.Individual)
				return customer.ID, err
			})
		},
	})
	if err != nil {
		return view.Account{}, err
	}
	accounts, err := maker.OpenAccount(ctx, customer, o.Flags.Timeout)
	if err != nil {
		err = fmt.Errorf("%s was created, but no Global Account was found for it: %w", customer.ID, err)
		err = failure.WithHint(err, "to see whether it has one by now: "+g.Scope.Suggest(check))
		return view.Account{}, err
	}
	return view.Owned(accounts[0], customer), nil
}
