package contact

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/failure"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func newVerify(f *command.Factory) *cobra.Command {
	o := new(newOptions(f))
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Finish a change of contact with the code that was sent",
		Long: `Finish the change that "contact set" began, with the code that went to the new
address. A wrong code can be tried again.`,
		Example: `  gridauth contact verify
  gridauth contact verify --otp 482913`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runVerify(cmd.Context(), o)
		},
	}
	o.addFlags(cmd)
	return cmd
}

func runVerify(ctx context.Context, o *options) (err error) {
	c := change{options: o}
	c.code, err = o.Code.Read(ctx, o.UI)
	if err != nil {
		return err
	}
	c.account, err = o.Account(ctx)
	if err != nil {
		return err
	}
	pending, err := c.account.PendingContact(ctx)
	if errors.Is(err, auth.ErrNoPendingContact) && c.account.HasOldSessions() {
		// An earlier run was cut short, perhaps after it had made the change.
		customer, err := c.account.Customer(ctx)
		if err != nil {
			return err
		}
		if c.account.HasChanged(customer) {
			return c.finish(ctx, customer)
		}
	}
	if err != nil {
		return err
	}
	c.customerID = pending.CustomerID
	c.contact = pending.Contact
	return c.run(ctx, func(refusal error) error {
		e, _ := errors.AsType[*grid.Error](refusal)
		if strings.HasSuffix(e.Code, "_EXPIRED") {
			return failure.WithHint(refusal, "the change has lapsed; begin again: "+c.command())
		}
		return nil
	})
}
