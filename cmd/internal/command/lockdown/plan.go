package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
	"gridauth/pkg/session"
)

// A plan is what goes, and who signs for it. If it needs a session, one of held and login is set.
type plan struct {
	lockdown.Plan
	// later are the targets that wait for a login, under --no-login.
	later []signers.Signer
	// held is a session that this machine has.
	held *session.Session
	// login is the credential that the customer logs in with.
	login *grid.Credential
}

// plan returns the plan that revokes targets, which has no signer yet.
func (r *run) plan(targets []signers.Signer) (plan, error) {
	whole, err := lockdown.NewPlan(r.seen(), targets)
	if err != nil || !r.NoLogin {
		return plan{Plan: whole}, err
	}
	now := whole.WithoutLogin()
	return plan{Plan: now, later: signers.Without(whole.Targets, now.Targets)}, nil
}

// withSigner completes p with the session that signs, or with the login that will open one.
func (r *run) withSigner(ctx context.Context, p plan) (plan, error) {
	if !p.NeedsSession {
		return p, nil
	}

	held, err := r.authorize(ctx, p.Going)
	if err != nil && !failure.NoSession(err) {
		return plan{}, err
	}
	// An administrator's session could sign their own removal, but nothing after it.
	if err == nil && !resolve.Has(p.Going, held.CredentialID) {
		p.held = &held
		return p, nil
	}

	login, err := r.loginCredential(ctx, p)
	if err != nil {
		return plan{}, err
	}
	p.login = &login
	return p, nil
}

// authorize returns the session that this machine would sign with, which is of none of going.
func (r *run) authorize(ctx context.Context, going []grid.Credential) (session.Session, error) {
	if r.DryRun {
		return r.account.Preview(ctx, going...)
	}
	// A session that the look lacked may be over, or the list may be behind.
	if remembered, _ := r.account.Held(); len(remembered) > len(r.seen().Held) {
		if _, _, err := r.account.CheckSessions(ctx); err != nil {
			return session.Session{}, err
		}
	}
	return r.account.Authorize(ctx, going...)
}

// loginCredential returns the credential that the customer logs in with.
func (r *run) loginCredential(ctx context.Context, p plan) (grid.Credential, error) {
	fitting := r.Sources.Fitting(ctx, r.account, r.flagsFor)
	if r.LoginWith != "" {
		c, err := resolve.Credential(r.seen().Credentials, r.LoginWith, fitting)
		if err == nil && resolve.Has(p.Going, c.ID) {
			return c, input.Errorf("--login-with names %s, which is to be revoked", view.Credential(c))
		}
		return c, err
	}

	usable := fitting.Apply(p.Staying)
	for _, c := range usable {
		if c.ID == r.report.LoginWith && !r.seen().HasNewAddress(c.ID) {
			return c, nil // the run before chose it
		}
	}
	// A credential that is new this week may be a thief's, so it is never chosen unasked.
	isUndecided := signers.IDs(r.undecided(nil))
	recent := resolve.Where(usable, func(c grid.Credential) bool { return c.Owners() && isUndecided[c.ID] })
	trusted := resolve.Where(p.Staying, func(c grid.Credential) bool { return !isUndecided[c.ID] })
	if len(recent) > 0 && !slices.ContainsFunc(fitting.Apply(trusted), grid.Credential.Owners) {
		refusal := r.errNewAddress(recent[0])
		if refusal != nil && r.DryRun {
			return recent[0], nil // the plan warns of the address, to which a real run sends no code
		}
		return grid.Credential{}, cmp.Or(refusal, r.errOnlyRecentLogins(recent))
	}
	c, err := resolve.Choose(ctx, r.UI, trusted, nil, fitting)
	if e, ok := errors.AsType[*input.Error](err); ok {
		return c, input.Errorf("name a credential that remains with --login-with: %s", e.Message).WithHint(e.Hint)
	}
	if err == nil && c.Type != grid.EmailOTP {
		r.answers.AddFlag("--login-with", c.ID)
	}
	return c, err
}

// confirm asks whether to carry p out. It is the last moment before a code is sent.
func (r *run) confirm(ctx context.Context, p plan) error {
	codeWasSent := r.codeWasSent(ctx, p)
	if r.Confirm.Yes() {
		r.agree(p)
	}
	question := "Lock the account down?"
	isByCode := p.login != nil && p.login.Type.IsOTP()
	needsCode := isByCode && r.flagsFor == ""
	if isByCode && r.codeMayBeElsewhere && !codeWasSent {
		r.UI.Warn("a code that was sent from the machine where this lockdown began works only there. " +
			"Finish it there, or send a new code from here, which voids that one.")
	}
	if needsCode {
		if err := r.checkCanUseCode(ctx, *p.login, codeWasSent); err != nil {
			return err
		}
		question = "Send the code, and lock the account down?"
	}
	if needsCode && codeWasSent {
		r.Sources.UsePendingCode() // a new one would void it
		question = "Lock the account down, with the code that was already sent?"
	}
	if r.Confirm.Yes() && p.login != nil {
		r.UI.Brief(r.signerFacts(ctx, p))
	}

	err := r.Confirm.Ask(ctx, "a lockdown", question, func() []ui.Fact { return r.planFacts(ctx, p) })
	switch {
	case err == nil && !r.Confirm.Yes():
		r.agree(p)
	case errors.Is(err, ask.ErrDeclined):
		r.report.Chosen = nil // so that the next run asks again
		r.report.LoginWith = ""
	}
	return err
}

// agree saves what is to be done, before the login. If the call drops, the next run goes on from here.
func (r *run) agree(p plan) {
	if !r.begun {
		r.report.Chosen = nil
	}
	r.report.Choose(slices.Concat(p.Targets, p.later))
	r.report.KeepSigners(r.vouched)
	r.report.FreezePending = r.report.FreezePending || (r.freeze != nil && !r.freeze.tried)
	if p.login != nil {
		r.report.LoginWith = p.login.ID
	}
	r.startKeeping()
}

// codeWasSent reports whether p logs in as an earlier run was about to, with a code that is still pending.
func (r *run) codeWasSent(ctx context.Context, p plan) bool {
	if p.login == nil || p.login.ID != r.report.LoginWith {
		return false
	}
	pending, _ := r.account.PendingOTPs(ctx) // with an error, nothing counts as pending
	return resolve.Has(pending, p.login.ID)
}

// checkCanUseCode refuses a login by a code to an address that has changed during the
// lockdown or that nobody can check, or when nobody could type the code in.
func (r *run) checkCanUseCode(ctx context.Context, c grid.Credential, wasSent bool) error {
	scope := r.account.Scope
	if err := r.errNewAddress(c); err != nil {
		return err
	}
	if !r.UI.Interactive() && wasSent {
		hint := "run this again with --otp CODE\n" +
			"or send a new one: " + scope.Suggest("otp send", resolve.ShortName(c, r.seen().Credentials))
		return input.Errorf("a code has been sent already, and there is no terminal to ask for it on").WithHint(hint)
	}
	if !r.UI.Interactive() {
		hint := ui.Line("check that it goes to them: "+r.account.Destination(ctx, c)) + "\n" +
			"send it: " + scope.Suggest("otp send", resolve.ShortName(c, r.seen().Credentials)) + "\n" +
			"then run this again with --otp CODE"
		return input.Errorf("the customer must log in with a code, and there is no terminal to ask on").WithHint(hint)
	}
	if c.AdminReference == "" && r.seen().Customer.ID == "" {
		err := errors.New("no code was sent, since the address that it would go to could not be read")
		return failure.WithHint(err, "try again; or, if you are sure of the address, log in first: "+scope.Suggest("login"))
	}
	return nil
}

// errNewAddress refuses a credential whose codes go to an address that has changed during the lockdown.
// For any other it is nil.
func (r *run) errNewAddress(c grid.Credential) error {
	isOwnersOTP := c.Type.IsOTP() && c.AdminReference == ""
	if !isOwnersOTP || !slices.Contains(r.report.NewAddresses, view.Address(r.seen().Customer, c.Type)) {
		return nil
	}
	err := fmt.Errorf("no code was sent: %w", r.report.AppearedError())
	return failure.WithHint(err, "have the customer log in another way, with --login-with\n"+r.addressHint())
}
