package lockdown

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A plan is what goes, and who signs for it: a held session, or one from a
// login. It has neither if only delegated keys go, which take no stamp.
type plan struct {
	targets []signers.Signer
	held    *session.Session
	login   *grid.Credential
}

func (l *lockdown) plan(ctx context.Context, targets []signers.Signer) (plan, error) {
	p, going := plan{targets: targets}, l.credentials(targets)
	if owners := l.credentials(ofKind(targets, signers.Credential)); len(owners) > 0 {
		if _, err := auth.Remaining(l.seen.Credentials, owners); err != nil {
			return p, err
		}
	}
	if len(going) == 0 && len(l.seen.Active) == 0 {
		return p, nil
	}
	authorize := l.account.Authorize
	if l.DryRun {
		authorize = l.account.Preview
	}
	// An administrator's session may sign their removal, but nothing after it.
	held, err := authorize(ctx, going...)
	if err == nil && !resolve.Has(going, held.CredentialID) {
		p.held = &held
		return p, nil
	} else if err != nil && !failure.NoSession(err) {
		return p, err
	}
	c, err := l.loginCredential(ctx, going)
	p.login = &c
	return p, err
}

func ofKind(all []signers.Signer, kind signers.Kind) []signers.Signer {
	return signers.Where(all, func(x signers.Signer) bool { return x.Kind == kind })
}

func (l *lockdown) loginCredential(ctx context.Context, going []grid.Credential) (grid.Credential, error) {
	fitting := l.Proof.Fitting(ctx, l.account, l.flagsFor)
	if l.LoginWith == "" {
		staying := resolve.Filter{Fits: func(c grid.Credential) bool { return !resolve.Has(going, c.ID) }}.Apply(l.seen.Credentials)
		c, err := resolve.Choose(ctx, l.UI, staying, nil, fitting)
		if e, ok := errors.AsType[*input.Error](err); ok {
			err = input.Errorf("name a credential that remains with --login-with: %s", e.Message).WithHint(e.Hint)
		} else if err == nil && c.Type != grid.EmailOTP {
			l.answers.Add("--login-with", c.ID)
		}
		return c, err
	}
	c, err := resolve.Credential(l.seen.Credentials, l.LoginWith, fitting)
	if err == nil && resolve.Has(going, c.ID) {
		err = input.Errorf("--login-with names %s, which is to be revoked", view.Credential(c))
	}
	return c, err
}

// signing says who signs and, for a code, where it goes. A thief may have changed that.
func (l *lockdown) signing(ctx context.Context, p plan) []ui.Fact {
	switch {
	case p.held != nil:
		return []ui.Fact{view.SignedBy(*p.held)}
	case p.login == nil:
		return nil
	}
	facts := []ui.Fact{{Label: "Logs in with", Value: view.CredentialLabel(*p.login)}}
	if p.login.Type.IsOTP() {
		facts = append(facts, ui.Fact{Label: "Code goes to", Value: l.account.Destination(ctx, *p.login) + " (check it with the customer)"})
	}
	return facts
}

func (l *lockdown) describe(ctx context.Context, p plan) []ui.Fact {
	remaining := without(lasting(l.seen), p.targets)
	effect := fmt.Sprintf("Every session ends, on every device: %d now.", len(l.seen.Active))
	if len(ofKind(p.targets, signers.DelegatedKey)) > 0 {
		effect += " " + view.KeyStops
	}
	return slices.Concat(l.seen.Who(l.account), view.List("Revoke", labels(p.targets, "no credential")),
		[]ui.Fact{{Label: "Effect", Value: effect}}, view.Remaining(labels(remaining, "nothing")), l.signing(ctx, p))
}

func (l *lockdown) rehearse(ctx context.Context, p plan) error {
	for _, x := range slices.Concat(p.targets, ofKind(l.seen.Signers(), signers.Session)) {
		l.report.add(x, auth.Revocation{}, l.seen.At)
	}
	l.report.Outcome = dryRun
	err := ui.Print(ctx, l.UI, l.report, func() { l.UI.Facts(l.describe(ctx, p)) })
	l.UI.Notef("Dry run: nothing was revoked, and no code was sent.")
	return err
}

// confirm is the last moment before a code is sent.
func (l *lockdown) confirm(ctx context.Context, p plan) error {
	question := "Lock the account down?"
	if c := p.login; c != nil && c.Type.IsOTP() && l.flagsFor == "" {
		question = "Send the code, and lock the account down?"
		send := l.account.Scope.Suggest("otp send", resolve.ShortName(*c, l.seen.Credentials))
		switch {
		case !l.UI.Interactive():
			return input.Errorf("the customer must log in with a code, and there is no terminal to ask on").
				WithHint(ui.Line("check that it goes to them: "+l.account.Destination(ctx, *c)) + "\nsend it: " + send + "\nthen run this again with --otp CODE")
		case c.AdminReference == "" && l.seen.Customer.ID == "":
			return failure.WithHint(errors.New("no code was sent, since the address that it would go to could not be read"),
				"try again; or, if you are sure of the address, log in first: "+l.account.Scope.Suggest("login"))
		}
	}
	if l.Confirm.Yes() && p.login != nil {
		l.UI.Brief(l.signing(ctx, p))
	}
	return l.Confirm.Ask(ctx, "a lockdown", question, func() []ui.Fact { return l.describe(ctx, p) })
}
