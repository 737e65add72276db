package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
)

// newReportHint is the way out for a customer who has changed their own address during a lockdown.
const newReportHint = "if the customer changed the address themselves, start again with a new --report"

// carryOut revokes, looks again until there is nothing more to do, and logs out.
// After a failure it stays logged in, so that another run needs no new code.
func (r *run) carryOut(ctx context.Context, p plan) error {
	if err := r.allRounds(ctx, p); err != nil {
		return r.notComplete(err)
	}
	if err := r.report.AddLogout(r.account.Logout(ctx)); err != nil {
		return r.notComplete(err)
	}
	if err := r.report.AppearedError(); err != nil {
		command := "lockdown"
		if r.file.path != "" {
			command += " --report " + cmdline.Quote(filepath.ToSlash(r.file.path))
		}
		again := r.account.Scope.Suggest(command, r.report.NextTargets()...)
		hint := "unless the customer did that, someone is still in the account: " + again
		if len(r.report.NewAddresses) > 0 && r.report.Customer != nil {
			hint += "\n" + r.addressHint()
		}
		return failure.WithHint(failure.Partial(err), hint)
	}
	return nil
}

// addressHint says what to do about an address that has changed during the lockdown.
func (r *run) addressHint() string {
	lines := []string{"whoever gets codes at a new address can log in"}
	changeBack := func(flag, first, current string) {
		if first != "" && first != current {
			lines = append(lines, "to change it back: "+r.account.Scope.Suggest("contact set "+flag, first))
		}
	}
	changeBack("--email", r.report.AddressesAtStart.Email, r.report.Customer.Email)
	changeBack("--phone", r.report.AddressesAtStart.PhoneNumber, r.report.Customer.PhoneNumber)
	return strings.Join(append(lines, newReportHint), "\n")
}

// allRounds carries out p, and then a new plan for as long as the next look calls for one.
func (r *run) allRounds(ctx context.Context, p plan) error {
	rounds := lockdown.NewRounds(r.seen(), r.report.Appeared)
	for {
		if err := r.round(ctx, p); err != nil {
			return err
		}
		more, err := r.chooseMore(ctx, rounds.Offer(r.report.Appeared))
		if err != nil {
			return err
		}
		if !rounds.Again(r.seen(), more) {
			return nil
		}
		p, err = r.plan(ctx, more)
		if err != nil {
			return err
		}
		if p.login != nil {
			if err := r.confirm(ctx, p); err != nil {
				return err
			}
		}
	}
}

// round carries out one plan, and looks at the result.
func (r *run) round(ctx context.Context, p plan) error {
	if p.login != nil {
		if _, err := r.Sources.Login(ctx, r.account, *p.login, &r.answers); err != nil {
			return err
		}
	}
	if !r.begun {
		r.begun = true
		r.report.BeginRevoking()
	}

	problem := r.sendAll(ctx, p)
	if err := r.look(ctx); err != nil {
		return failure.Gravest(r.report.Failure(), problem, fmt.Errorf("the account could not be checked: %w", err))
	}
	for _, id := range r.report.Check(r.account.SeenAgain) {
		r.account.SeenGone(id)
	}
	r.saveProgress()
	return failure.Gravest(r.report.Failure(), problem)
}

// sendAll takes every step of p, even after one fails, and saves the report before and after each request.
// The report gets the failure of each target. The error is the first that is
// about no one target, such as a list that could not be read.
func (r *run) sendAll(ctx context.Context, p plan) error {
	now := r.account.Client.Now
	r.account.OnAction = func(action auth.Action) {
		r.report.AddAction(action, now())
		r.saveProgress()
	}
	defer func() { r.account.OnAction = nil }()

	var problem error
	for _, step := range p.Steps {
		results, err := r.send(ctx, p, step)
		r.report.AddResults(p.Plan, results, now())
		problem = cmp.Or(problem, err, results.Err)
	}
	return problem
}

// send takes one step of a plan.
func (r *run) send(ctx context.Context, p plan, step lockdown.Step) (auth.Report, error) {
	a := r.account
	switch step.Kind {
	case signers.Credential:
		// Revoke also ends each session whose credential is gone. If the session that signs
		// is one of those, it is still needed, so all the sessions wait for the last step.
		keepSessions := p.held != nil && !resolve.Has(p.Staying, p.held.CredentialID)
		return a.Revoke(ctx, r.seen().Credentials, step.Credentials, keepSessions)
	case signers.Admin:
		return a.RemoveAdmin(ctx, r.seen().Credentials, step.AdminReference)
	case signers.DelegatedKey:
		result := a.RevokeDelegatedKey(ctx, step.Key)
		return auth.Report{Targets: []auth.Revocation{result}}, nil
	default:
		ended, err := a.EndOthers(ctx)
		return auth.Report{Sessions: ended}, err
	}
}

// notComplete is the error of a lockdown that err stopped before its end.
func (r *run) notComplete(err error) error {
	if !r.begun {
		return err
	}
	hint := r.howToGoOn(err)
	if failure.Exit(err) == failure.ExitUsage {
		// Exit 2 would say that nothing has changed, so only the error's words are kept.
		err = errors.New(err.Error())
	}
	for _, x := range r.report.Appeared {
		hint += "\n" + ui.Line("unless the customer added it, name this too, as it has appeared meanwhile: "+x.Label())
	}
	for _, address := range r.report.NewAddresses {
		hint += "\n" + ui.Line("check with the customer, as their address has changed meanwhile: "+address)
	}
	err = fmt.Errorf("the lockdown is not complete: %w", err)
	return failure.Partial(failure.WithHint(err, hint))
}

// howToGoOn says how to finish a lockdown that err has stopped.
func (r *run) howToGoOn(err error) string {
	scope := r.account.Scope
	if other := r.report.AccountNeedingLogin(); other != "" {
		scope.Account = []string{"--" + config.KeyAccount, other}
		return "Grid may want a login on another of the wallet's accounts: " + scope.Suggest("login") +
			"\nthen run this again with that --account, and it goes on from here"
	}
	verdict := failure.Judge(err, scope)
	switch verdict.Exit {
	case failure.ExitUsage:
		return verdict.Hint
	case failure.ExitNoSession:
		return verdict.Hint + "\nthen run the same command again, and it goes on from here"
	default:
		return "run the same command again, and it goes on from here; this machine stays logged in until then"
	}
}
