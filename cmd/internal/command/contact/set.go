package contact

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/grid"
)

type setOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
	Signing command.Signing

	Contact grid.Contact
}

func newSet(f *command.Factory) *cobra.Command {
	o := &setOptions{UI: f.UI, Account: f.Connection.Account, Signing: f.Proof().Signing}
	cmd := &cobra.Command{
		Use:   "set",
		Short: "Change the customer's email address or phone number",
		Long: `Change the customer's email address or phone number, one at a time. The OTP
credential that uses it changes with it, which takes a session. Codes go to the
new address from then on, so be sure that it is the customer's.`,
		Example: `  gridauth contact set --email jane@new.example
  gridauth contact set --phone +14155550123 --customer c-1042`,
		Args: command.NoArgs,
		RunE: f.Asking(func(cmd *cobra.Command, _ []string) (ask.Answers, error) { return runSet(cmd.Context(), o) }),
	}
	cmd.Flags().StringVar(&o.Contact.Email, "email", "", "the new email `ADDRESS`")
	cmd.Flags().StringVar(&o.Contact.PhoneNumber, "phone", "", "the new phone `NUMBER`, with + and the country code")
	return cmd
}

func runSet(ctx context.Context, o *setOptions) (answers ask.Answers, err error) {
	contact, err := askContact(ctx, o.UI, o.Contact, &answers)
	if err != nil {
		return answers, err
	}
	a, err := o.Account(ctx)
	if err != nil {
		return answers, err
	}
	customerID := a.CustomerID
	if customerID == "" {
		found, err := a.Lookup(ctx)
		if err != nil {
			return answers, err
		}
		if customerID = found.CustomerID; customerID == "" {
			return answers, errors.New("Grid names no customer for the account")
		}
	}
	err = o.Signing(ctx, a, func() error {
		customer, err := a.SetContact(ctx, customerID, contact)
		if err != nil {
			return err
		}
		return ui.Print(ctx, o.UI, customer, func() {
			o.UI.Donef("The customer's contact is now %s", cmp.Or(contact.Email, contact.PhoneNumber))
			o.UI.Linef("  %s", customer.ID)
		})
	})
	return answers, failure.CheckWith(err, "api GET /customers/"+customerID)
}

func askContact(ctx context.Context, u *ui.UI, c grid.Contact, answers *ask.Answers) (_ grid.Contact, err error) {
	flag := "--email"
	switch {
	case c.Email != "" && c.PhoneNumber != "":
		return c, input.Errorf("Grid changes one at a time: give --email or --phone, not both")
	case c.PhoneNumber != "":
		flag = "--phone"
	case c.Email == "" && !u.Interactive():
		return c, input.Errorf("--email or --phone is needed")
	case c.Email == "":
		if flag, err = ask.Pick(ctx, u, "Change what?", ask.Option("--email", "The email address"), ask.Option("--phone", "The phone number")); err != nil {
			return c, err
		}
	}
	if flag == "--email" {
		c.Email, err = answers.Value(ctx, u, c.Email, flag, "New email address", input.Email)
	} else {
		c.PhoneNumber, err = answers.Value(ctx, u, c.PhoneNumber, flag, "New phone number", input.Phone)
	}
	return c, err
}
