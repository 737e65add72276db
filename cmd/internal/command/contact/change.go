package contact

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/revoke"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/credtype"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A change is a customer's new contact, on its way to Grid.
type change struct {
	*options
	account    *account.Account
	customerID string
	contact    grid.Contact
	// code is the value of --otp, if it was given.
	code string
}

func (c change) address() string { return cmp.Or(c.contact.Email, c.contact.PhoneNumber) }

// command returns the command that begins this change, for hints.
func (c change) command() string {
	switch {
	case c.contact.Email != "":
		return c.account.Scope.Suggest("contact set --email", c.address())
	case c.contact.PhoneNumber != "":
		return c.account.Scope.Suggest("contact set --phone", c.address())
	default:
		return c.account.Scope.Suggest("contact verify") // it is only finishing an earlier change
	}
}

// credentialType is that of the credential whose codes go to the contact.
func (c change) credentialType() grid.CredentialType {
	if c.contact.Email != "" {
		return grid.EmailOTP
	}
	return grid.SMSOTP
}

// run makes the change. If Grid first wants the new contact verified, it calls
// ensureCode with that refusal, to make sure that a code has been sent. Then it
// gives Grid the code.
func (c change) run(ctx context.Context, ensureCode func(refusal error) error) error {
	var customer grid.Customer
	err := c.Path.Run(ctx, c.account, account.Change{
		Question: "Change where this customer's codes go?",
		Facts:    func() []ui.Fact { return c.facts(ctx) },
		Check:    "api GET " + cmdline.Quote("/customers/"+c.customerID),
		Do: func() (err error) {
			customer, err = c.account.SetContact(ctx, c.customerID, c.contact)
			if !errors.Is(err, auth.ErrContactUnverified) {
				return err
			}
			if err := ensureCode(err); err != nil {
				return err
			}
			customer, err = c.verify(ctx)
			return err
		},
	})
	if c.account.HasOldSessions() && auth.OutcomeOf(err) == auth.Unknown && !failure.HasHint(err) {
		hint := "the outcome is unknown, and the old address's sessions go on; run this again: " + c.command()
		return failure.WithHint(err, hint)
	}
	if err != nil {
		return err
	}
	if !c.UI.JSON() {
		c.UI.Donef("The customer's contact is now %s", c.address())
		c.UI.Linef("  %s", customer.ID)
	}
	return c.finish(ctx, customer)
}

// finish ends the old address's sessions, and prints the JSON result.
func (c change) finish(ctx context.Context, customer grid.Customer) error {
	entries, err := c.endOldSessions(ctx)
	result := ui.With[grid.Customer, revoke.Sessions]{Object: customer, Extra: revoke.SessionsOf(c.UI, entries)}
	printErr := ui.Print(ctx, c.UI, result, func() {})
	return cmp.Or(err, printErr)
}

// facts shows the old address and the new.
func (c change) facts(ctx context.Context) []ui.Fact {
	old := "unknown; the customer could not be read"
	if customer, err := c.account.Customer(ctx); err == nil {
		old = cmp.Or(view.Address(customer, c.credentialType()), "none")
	}
	facts := []ui.Fact{{Label: "Old address", Value: old}, {Label: "New address", Value: c.address()}}
	if !c.KeepSessions {
		facts = append(facts, ui.Fact{Label: "Effect", Value: "Other devices' sessions of the old address end."})
	}
	return facts
}

// send has Grid send a code to the new contact.
func (c change) send(ctx context.Context) error {
	// If a login is needed, the change as a whole offers it, and then starts over.
	path := account.Path{Confirmer: c.Path.Confirmer}
	err := path.Run(ctx, c.account, account.Change{
		Do: func() error { return c.account.SendContactCode(ctx, c.customerID, c.contact) },
	})
	if auth.OutcomeOf(err) == auth.Unknown {
		return failure.WithHint(err, "a code may have been sent, but cannot be used; for a new one: "+c.command())
	}
	return err
}

// verify gives Grid the code from --otp, or asks for it.
func (c change) verify(ctx context.Context) (customer grid.Customer, err error) {
	try := func(code string) (err error) {
		customer, err = c.account.VerifyContact(ctx, code)
		return err
	}
	again := c.account.Scope.Suggest("contact verify --otp CODE")
	switch {
	case c.code != "":
		err = try(c.code)
	case c.UI.Interactive():
		resend := func() error { return c.send(ctx) }
		prompt := credtype.CodePrompt{
			UI:      c.UI,
			To:      c.address(),
			Account: c.account,
			Resend:  resend,
			Try:     try,
		}
		err = prompt.Run(ctx)
	default:
		return customer, input.Errorf("a code was sent to %s, and the change waits for it", c.address()).
			WithHint("finish it: " + again)
	}
	if errors.Is(err, auth.ErrCodeRefused) {
		err = failure.WithHint(err, "check the code and try again: "+again+"\nor send a new one: "+c.command())
	} else if grid.Refused(err, http.StatusNotFound) || errors.Is(err, auth.ErrContactUnverified) {
		err = failure.WithHint(err, "the change has lapsed; begin again: "+c.command())
	}
	return customer, err
}
