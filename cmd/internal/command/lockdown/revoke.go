package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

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
		again := r.account.Scope.Suggest("lockdown", r.report.NextTargets()...)
		hint := "unless the customer did that, someone is still in the account: " + again
		return failure.WithHint(failure.Partial(err), hint)
	}
	return nil
}

// allRounds carries out p, and then a new plan for as long as the next look calls for one.
func (r *run) allRounds(ctx context.Context, p plan) error {
	customer := r.seen.Customer
	rounds := lockdown.NewRounds(r.seen, r.report.Appeared)
	for {
		if err := r.round(ctx, p, customer); err != nil {
			return err
		}
		more, err := r.chooseMore(ctx, rounds.Offer(r.report.Appeared))
		if err != nil {
			return err
		}
		if !rounds.Again(r.seen, more) {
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

// round carries out one plan, and looks at the result. customer is as they were at the first look.
func (r *run) round(ctx context.Context, p plan, customer grid.Customer) error {
	if p.login != nil {
		if _, err := r.Proof.Login(ctx, r.account, *p.login, &r.answers); err != nil {
			return err
		}
	}
	r.begun = true

	// A step that fails does not stop the rest. The report has the failure of each target,
	// and problem is the first that is about no one target, such as a list that could not be read.
	var problem error
	for _, step := range p.Steps {
		results, err := r.send(ctx, step)
		r.report.AddResults(p.Plan, results, r.account.Client.Now())
		problem = cmp.Or(problem, err, results.Err)
	}

	before := r.seen
	if err := r.look(ctx); err != nil {
		return failure.Gravest(r.report.Failure(), problem, fmt.Errorf("the account could not be checked: %w", err))
	}
	r.report.NewAddresses = lockdown.NewAddresses(customer, r.seen.Customer)
	for _, id := range r.report.Check(before, r.seen, r.account.SeenAgain) {
		r.account.SeenGone(id)
	}
	return failure.Gravest(r.report.Failure(), problem)
}

// send takes one step of a plan.
func (r *run) send(ctx context.Context, step lockdown.Step) (auth.Report, error) {
	a := r.account
	switch step.Kind {
	case signers.Credential:
		return a.Revoke(ctx, r.seen.Credentials, step.Credentials, false)
	case signers.Admin:
		return a.RemoveAdmin(ctx, r.seen.Credentials, step.AdminReference)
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
	hint := "run the same command again, and it goes on from here; this machine stays logged in until then"
	if verdict := failure.Judge(err, r.account.Scope); verdict.Exit == failure.ExitUsage {
		// Exit 2 would say that nothing has changed, so only the error's words are kept.
		err = errors.New(err.Error())
		hint = verdict.Hint
	}
	for _, x := range r.report.Appeared {
		hint += "\n" + ui.Line("unless the customer added it, name this too, as it has appeared meanwhile: "+x.Label())
	}
	err = fmt.Errorf("the lockdown is not complete: %w", err)
	return failure.Partial(failure.WithHint(err, hint))
}
