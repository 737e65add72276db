package contact

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
)

type setOptions struct {
	options
	Contact grid.Contact
}

func newSet(f *command.Factory) *cobra.Command {
	o := &setOptions{options: newOptions(f)}
	cmd := &cobra.Command{
		Use:   "set",
		Short: "Change the customer's email address or phone number",
		Long: `Change the customer's email address or phone number, one at a time. The OTP
credential that uses it changes with it, which takes a session. Codes go to the
new address from then on, so be sure that it is the customer's. The sessions
that came through the old one are ended, on every device but this.

If Grid wants the new address verified, it is sent a code. A terminal asks for
it, and in a sandbox --otp gives it. Otherwise the exit code is 2, and
"contact verify" finishes the change.`,
		Example: `  gridauth contact set --email jane@new.example
  gridauth contact set --phone +14155550123 --customer c-1042`,
		Args: command.NoArgs,
		RunE: f.Asking(func(cmd *cobra.Command, _ []string) (ask.Answers, error) {
			return runSet(cmd.Context(), o)
		}),
	}
	cmd.Flags().StringVar(&o.Contact.Email, "email", "", "the new email `ADDRESS`")
	cmd.Flags().StringVar(&o.Contact.PhoneNumber, "phone", "", "the new phone `NUMBER`, with + and the country code")
	o.addFlags(cmd)
	return cmd
}

func runSet(ctx context.Context, o *setOptions) (answers ask.Answers, err error) {
	c := change{options: &o.options}
	c.contact, err = askContact(ctx, o.UI, o.Contact, &answers)
	if err != nil {
		return answers, err
	}
	c.code, err = o.Code.Read(ctx, o.UI)
	if err != nil {
		return answers, err
	}
	c.account, err = o.Account(ctx)
	if err != nil {
		return answers, err
	}
	c.customerID, err = c.account.FindCustomerID(ctx)
	if err != nil {
		return answers, err
	}
	return answers, c.run(ctx, func(error) error {
		return c.sendIfNeeded(ctx)
	})
}

// sendIfNeeded sends a code, unless --otp gives one that was sent earlier. A new code would void that one.
func (c change) sendIfNeeded(ctx context.Context) error {
	pending, _ := c.account.PendingContact(ctx) // with an error, nothing counts as pending
	alreadySent := pending.Contact == c.contact
	switch {
	case c.code == "":
		return c.send(ctx)
	case c.account.Settings.Sandbox && (c.code == emulator.OTP || !alreadySent):
		// A sandbox's code is known before it is sent.
		return c.send(ctx)
	case !alreadySent:
		return input.Errorf("no code has been sent to %s from this machine, so --otp cannot be its code", c.address()).
			WithHint("send one: " + c.command())
	default:
		return nil
	}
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
		flag, err = ask.Pick(ctx, u, "Change what?",
			ask.Option("--email", "The email address"),
			ask.Option("--phone", "The phone number"),
		)
		if err != nil {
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
