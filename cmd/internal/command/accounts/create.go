package accounts

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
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
Global Account. It works only with --sandbox.`,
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
		return nil, input.Errorf("accounts create makes test customers, so it works only with --sandbox")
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
	var customer grid.Customer
	err = o.Path.Run(ctx, nil, account.Change{
		Check: check,
		Do: func() (err error) {
			customer, err = createCustomer(ctx, g, contact)
			return err
		},
	})
	if err != nil {
		return view.Account{}, err
	}
	created, err := waitForAccount(ctx, g, customer, o.Flags.Timeout)
	if err != nil {
		err = fmt.Errorf("%s was created, but its Global Account is not known: %w", customer.ID, err)
		err = failure.WithHint(err, "look for it: "+g.Scope.Suggest(check))
		return view.Account{}, failure.Partial(err)
	}
	return created, nil
}

// waitForAccount returns the account of a new customer, which Grid may take a moment to provision.
func waitForAccount(ctx context.Context, g *env.Grid, c grid.Customer, limit time.Duration) (view.Account, error) {
	deadline := time.Now().Add(limit)
	for {
		accounts, err := g.Directory().AccountsOf(ctx, []grid.Customer{c})
		if len(accounts) > 0 {
			return accounts[0], nil
		}
		if err != nil {
			return view.Account{}, err
		}
		if time.Now().After(deadline) {
			return view.Account{}, errors.New("Grid has not listed one")
		}
		time.Sleep(250 * time.Millisecond)
	}
}

func createCustomer(ctx context.Context, g *env.Grid, contact grid.Contact) (grid.Customer, error) {
	// If the reply is lost, the customer can be found by this id.
	platformID := "gridauth-" + uuid.NewString()
	customer, err := g.Client.CreateCustomer(ctx, platformID, contact)
	exists := func() (bool, error) {
		found, err := g.Directory().CustomersByID(ctx, platformID)
		if len(found) > 0 {
			customer = found[0]
		}
		return len(found) > 0, err
	}
	if !grid.Refused(err, http.StatusConflict) || auth.OutcomeOf(err) != auth.Refused {
		err = grid.Resolve(ctx, err, exists)
		return customer, err
	}

	// A proxy may have delivered the request twice, so the conflict may be with our own customer.
	created, lookErr := exists()
	if created {
		return customer, nil
	}
	if lookErr != nil {
		cause := fmt.Errorf("%s, as it would a second copy; then, on checking: %s", err.Error(), lookErr.Error())
		return customer, &grid.Fault{Outcome: grid.InFlight, Err: cause}
	}
	return customer, err
}
