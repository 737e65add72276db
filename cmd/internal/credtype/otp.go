package credtype

import (
	"context"
	"errors"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// otpKind is a code that comes by email or SMS.
type otpKind struct {
	*shared
	code Code
	// email is a new administrator's address.
	email string
	// usePending makes a login ask for a code that was already sent, if there is one, instead of sending another.
	usePending bool
	// addressConfirmed is set once the user has vouched for an address that is new.
	addressConfirmed bool
}

func (*otpKind) types() []ask.Choice {
	return []ask.Choice{
		ask.Option("email-otp", "Email: a code sent to the customer's address"),
		ask.Option("sms-otp", "SMS: a code sent to the customer's phone number"),
	}
}

func (k *otpKind) addFlags(set *pflag.FlagSet) { k.code.AddFlag(set) }

// UsePendingCode makes a login ask for a code that was already sent, if there is one, instead of sending another.
func (s *Sources) UsePendingCode() {
	k, _ := s.kindOf(grid.EmailOTP).(*otpKind)
	k.usePending = true
}

// AddCodeFlag is [Sources.AddFlags] for a command that logs in with a code that was sent earlier.
func (s *Sources) AddCodeFlag(set *pflag.FlagSet) {
	s.UsePendingCode()
	s.kindOf(grid.EmailOTP).addFlags(set)
}

func (k *otpKind) given() bool { return k.code.given || k.email != "" }

func (k *otpKind) check(ctx context.Context, _ *env.Machine) error {
	_, err := k.code.Read(ctx, k.ui)
	return err
}

func (*otpKind) pointsTo(context.Context, *account.Account, grid.Credential) bool { return false }

func (k *otpKind) prepare(_ context.Context, m *env.Machine, n *Addition, _ *ask.Answers) error {
	verify := "otp verify " + resolve.TypeName(n.Type)
	switch {
	case k.given() && (!n.Login || !m.Settings.Sandbox):
		e := input.Errorf("--otp needs --login and --sandbox: " +
			"elsewhere the code is not known until the credential is added")
		return e.WithHint("add it, then: " + k.env.Suggest(verify))
	case n.Login && !k.given() && !k.ui.Interactive():
		later := k.env.Suggest(verify + " --otp CODE")
		return input.Errorf("--login needs a code, and there is no terminal to ask on").
			WithHint("in a sandbox give --otp CODE; otherwise leave out --login, then: " + later)
	}
	return nil
}

func (k *otpKind) add(ctx context.Context, a *account.Account, n Addition) (grid.Credential, error) {
	k.usePending = true // adding the credential sends a code
	if err := k.confirmNewAddress(ctx, a, n.Type); err != nil {
		return grid.Credential{}, err
	}
	return a.AddOTP(ctx, n.Nickname, n.Type)
}

// confirmNewAddress asks before a credential is added for an address that may have
// changed this week. If a thief changed it, the codes would go to the thief.
func (k *otpKind) confirmNewAddress(ctx context.Context, a *account.Account, t grid.CredentialType) error {
	customer, err := a.Customer(ctx)
	if err != nil {
		return err
	}
	address := view.Address(customer, t)
	if k.addressConfirmed || address == "" || !signers.CustomerChanged(customer, a.Client.Now().Add(-signers.Week)) {
		return nil
	}
	k.ui.Warn("the customer's details have changed this week, and the codes will go to " + address)
	if !k.ui.Interactive() && a.ChangedOtherAddress(customer, address) {
		return nil
	}
	err = k.confirm.Ask(ctx, "sending codes to "+address, "Is that the customer's own?", func() []ui.Fact {
		return a.Where(ctx)
	})
	k.addressConfirmed = err == nil
	if failure.Exit(err) == failure.ExitUsage {
		putBack := a.Scope.Suggest("contact set --email ADDRESS") + ", or with --phone"
		return failure.WithHint(err, "if it is the customer's own, confirm it with --yes\nif not, put it back: "+putBack)
	}
	return err
}

func (*otpKind) adminType() ask.Choice {
	return ask.Option("email-otp", "Email: a code sent to the administrator's own address")
}

func (k *otpKind) addAdminFlags(set *pflag.FlagSet) {
	set.StringVar(&k.email, "email", "", "email: the administrator's own `ADDRESS`")
}

func (k *otpKind) prepareAdmin(
	ctx context.Context,
	_ *account.Account,
	n Addition,
	answers *ask.Answers,
) (admin Admin, err error) {
	const question = "The administrator's email address"
	admin.Email, err = answers.Value(ctx, k.ui, k.email, "--email", question, input.Email)
	admin.Nickname = n.Nickname
	admin.Facts = view.List("Logs in with", []string{"a code sent to " + admin.Email})
	return admin, err
}

func (k *otpKind) login(
	ctx context.Context,
	a *account.Account,
	c grid.Credential,
	_ *ask.Answers,
) (held session.Session, err error) {
	try := func(code string) (err error) {
		held, err = a.LoginOTP(ctx, c, code)
		return err
	}
	name := otpName(c)
	send := a.Scope.Suggest("otp send", name)
	verify := a.Scope.Suggest("otp verify", name)
	switch {
	case k.given():
		err = try(k.code.value)
	case k.ui.Interactive():
		err = k.prompt(ctx, a, c, try)
	default:
		return held, input.Errorf("a code is needed, and there is no terminal to ask on").
			WithHint("log in in two steps:\n" + send + "\n" + verify + " --otp CODE")
	}
	switch {
	case errors.Is(err, auth.ErrCodeReplaced):
		err = failure.WithHint(err, "only the newest code works, and only where it was asked for; send a new one: "+send)
	case errors.Is(err, auth.ErrCodeRefused):
		err = failure.WithHint(err, "check the code and try again: "+verify+"\nor send a new one: "+send)
	}
	return held, err
}

// prompt sends a code if one is needed, and asks for it.
func (k *otpKind) prompt(ctx context.Context, a *account.Account, c grid.Credential, try func(string) error) error {
	send := func() error {
		return SendCode(ctx, k.path(), a, c)
	}
	pending, err := a.PendingOTPs(ctx)
	if err != nil {
		return err
	}
	if !k.usePending || !resolve.Has(pending, c.ID) {
		if err := send(); err != nil {
			return err
		}
	}
	if !a.Settings.Sandbox {
		// No confirmation follows, so say now whose account this is.
		k.ui.Brief(a.Where(ctx))
	}
	prompt := CodePrompt{
		UI:      k.ui,
		To:      a.Destination(ctx, c),
		Account: a,
		Resend:  send,
		Try:     try,
	}
	return prompt.Run(ctx)
}

func (*otpKind) loginFlags(grid.Credential, bool) string { return "" }

// SendCode has Grid send a new code for an OTP credential.
func SendCode(ctx context.Context, path account.Path, a *account.Account, c grid.Credential) error {
	err := path.Run(ctx, a, account.Change{
		Question: "Send a code?",
		Routine:  true,
		Facts: func() []ui.Fact {
			return []ui.Fact{{Label: "Code goes to", Value: a.Destination(ctx, c)}}
		},
		Do: func() error { return a.SendOTP(ctx, c) },
	})
	if auth.OutcomeOf(err) == auth.Unknown {
		again := a.Scope.Suggest("otp send", otpName(c))
		return failure.WithHint(err, "a code may have been sent, but cannot be used; for a new one: "+again)
	}
	return err
}

// otpName names an OTP credential in a hint. The owner has one of each type.
func otpName(c grid.Credential) string {
	if c.Owners() {
		return resolve.TypeName(c.Type)
	}
	return c.ID
}
