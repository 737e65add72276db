package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func (a *app) contactCommand() *cobra.Command {
	var contact grid.Contact
	set := &cobra.Command{
		Use:   "set",
		Short: "Change the customer's email address or phone number",
		Long: `Change the customer's email address or phone number, one at a time. The OTP
credential that uses it changes with it, which takes a session. Codes go to the
new address from then on, so be sure that it is the customer's.`,
		Example: `  gridauth contact set --email jane@new.example
  gridauth contact set --phone +14155550123 --customer c-1042`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.setContact(ctx, contact) }),
	}
	set.Flags().StringVar(&contact.Email, "email", "", "the new email `ADDRESS`")
	set.Flags().StringVar(&contact.PhoneNumber, "phone", "", "the new phone `NUMBER`, with + and the country code")
	return a.group("contact", "Change where a customer's codes go", set)
}

func (a *app) askContact(ctx context.Context, c grid.Contact) (_ grid.Contact, err error) {
	flag := "--email"
	switch {
	case c.Email != "" && c.PhoneNumber != "":
		return c, input.Errorf("Grid changes one at a time: give --email or --phone, not both")
	case c.PhoneNumber != "":
		flag = "--phone"
	case c.Email == "" && !a.ui.Interactive():
		return c, input.Errorf("--email or --phone is needed")
	case c.Email == "":
		if flag, err = a.ask(ctx, "Change what?", choice{"--email", "The email address"}, choice{"--phone", "The phone number"}); err != nil {
			return c, err
		}
	}
	if flag == "--email" {
		c.Email, err = a.value(ctx, c.Email, flag, "New email address", input.Email)
	} else {
		c.PhoneNumber, err = a.value(ctx, c.PhoneNumber, flag, "New phone number", input.Phone)
	}
	return c, err
}

func (a *app) setContact(ctx context.Context, contact grid.Contact) error {
	contact, err := a.askContact(ctx, contact)
	if err != nil {
		return err
	}
	account, err := a.open(ctx)
	if err != nil {
		return err
	}
	if a.customerID == "" {
		found, err := account.Lookup(ctx)
		if err != nil {
			return err
		}
		if a.customerID = found.CustomerID; a.customerID == "" {
			return errors.New("Grid names no customer for the account")
		}
	}
	a.check = "api GET /customers/" + a.customerID
	return a.signing(ctx, func(account *auth.Account) error {
		customer, err := account.SetContact(ctx, a.customerID, contact)
		if err != nil {
			return err
		}
		return ui.Print(ctx, a.ui, customer, func() {
			a.ui.Donef("The customer's contact is now %s", cmp.Or(contact.Email, contact.PhoneNumber))
			a.ui.Linef("  %s", customer.ID)
		})
	})
}
