package lockdown

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/view"
)

// carryOut revokes, looks again until there is nothing more to do, and logs out.
// After a failure it stays logged in, so that another run needs no new code.
func (r *run) carryOut(ctx context.Context, p plan) error {
	r.stopSpenders(ctx)
	if r.NoLogin {
		return r.withoutLogin(ctx, p)
	}
	if err := r.allRounds(ctx, p); err != nil {
		return r.notComplete(err)
	}
	if err := r.logOut(ctx); err != nil {
		return r.notComplete(err)
	}
	if err := r.report.AppearedError(); err != nil {
		return failure.WithHint(err, r.appearedHint())
	}
	if err := r.report.UndecidedError(); err != nil {
		return failure.WithHint(err, r.undecidedHint())
	}
	if err := r.freezeProblem(); err != nil {
		hint := "run this again, which needs no login: " + r.again("")
		return failure.WithHint(fmt.Errorf("the lockdown is not complete: %w", err), hint)
	}
	return nil
}

// withoutLogin carries out a plan that takes no stamp, and says what can still sign.
func (r *run) withoutLogin(ctx context.Context, p plan) error {
	problem := cmp.Or(r.round(ctx, p), r.freezeProblem())
	canSign := resolve.Where(r.report.Remaining, func(x signers.Signer) bool { return x.Status == "" })
	var counts []string
	count := func(kind signers.Kind, noun string) {
		if n := len(signers.OfKind(canSign, kind)); n > 0 {
			counts = append(counts, view.Count(n, noun))
		}
	}
	count(signers.Credential, "credential")
	count(signers.Admin, "administrator's credential")
	count(signers.Session, "session")
	count(signers.DelegatedKey, "delegated key")

	err := fmt.Errorf("%w; these can still sign: %s", failure.ErrNoLogin, strings.Join(orElse(counts, "none"), ", "))
	if problem != nil {
		err = fmt.Errorf("%w; and this failed: %w", err, problem)
	}
	return failure.WithHint(err, "once the customer can be reached: "+r.again(""))
}

// logOut ends this machine's own sessions. Its lists are the last look at the wallet's.
func (r *run) logOut(ctx context.Context) error {
	ledger := r.account.Ledger()
	seenBefore := len(ledger.SessionsSeen(r.account.ID()))
	own, err := r.account.Logout(ctx)
	err = cmp.Or(failure.OfEntries(own), err)
	r.report.Take(ledger.Removals())
	r.report.AddLogout(own, ledger.SessionsSeen(r.account.ID())[seenBefore:], err == nil)
	return cmp.Or(err, r.report.Failure())
}

// allRounds carries out p, and then a new plan for as long as the next look calls for one.
func (r *run) allRounds(ctx context.Context, p plan) error {
	rounds := lockdown.NewRounds(r.seen(), r.report.Appeared)
	for {
		if err := r.round(ctx, p); err != nil {
			return err
		}
		more, err := r.chooseMore(ctx, rounds.ToAsk(r.report.Appeared))
		if err != nil {
			return err
		}
		if !rounds.Again(r.seen(), more) {
			return nil
		}
		p, err = r.plan(more)
		if err == nil {
			p, err = r.withSigner(ctx, p)
		}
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
		problem = cmp.Or(problem, fmt.Errorf("the account could not be checked: %w", err))
	}
	return cmp.Or(r.report.Failure(), problem)
}

// sendAll takes every step of p, even after one fails. The ledger gets the failure of each target.
// The error is the first that is about no one target, such as a list that could not be read.
func (r *run) sendAll(ctx context.Context, p plan) error {
	ledger := r.account.Ledger()
	ledger.OnChange = r.saveRemoval
	var problem error
	for _, step := range p.Steps {
		problem = cmp.Or(problem, r.send(ctx, step))
	}
	ledger.OnChange = nil
	r.report.Take(ledger.Removals())
	r.saveProgress()
	return problem
}

// send takes one step of a plan.
func (r *run) send(ctx context.Context, step lockdown.Step) (err error) {
	// The plan's last step ends the sessions all together, so the steps before it leave them.
	const keepSessions = true
	a := r.account
	switch step.Kind {
	case signers.Credential:
		_, err = a.Revoke(ctx, r.seen().Credentials, step.Credentials, keepSessions)
	case signers.Admin:
		_, err = a.RemoveAdmin(ctx, r.seen().Credentials, step.AdminReference, keepSessions)
	case signers.DelegatedKey:
		a.RevokeDelegatedKeys(ctx, r.seen().Keys, step.Keys)
	case signers.Session:
		_, err = a.RevokeOthers(ctx, false)
	}
	return err
}
