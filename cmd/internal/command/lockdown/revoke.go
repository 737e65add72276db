package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// maxLooks bounds the chase after a device that logs in again at each look.
const maxLooks = 3

// carryOut revokes, looks again until there is nothing more to do, and logs out.
// After a failure it stays logged in, so that another run needs no new code.
func (l *lockdown) carryOut(ctx context.Context, p plan) error {
	first := l.seen
	offered := without(lasting(first), l.report.Appeared)
	for chases := 0; ; {
		if p.login != nil {
			if _, err := l.Proof.Login(ctx, l.account, *p.login, &l.answers); err != nil {
				return l.stopped(err)
			}
		}
		l.report.begun = true
		before, problem := l.seen, l.revoke(ctx, p)
		if err := l.look(ctx); err != nil {
			return l.stopped(failure.Gravest(l.report.gravest(), problem, fmt.Errorf("the account could not be checked: %w", err)))
		}
		l.report.NewAddresses = newAddresses(first.Customer, l.seen.Customer)
		l.noteGone()
		if err := failure.Gravest(l.report.check(before, l.seen), problem); err != nil {
			return l.stopped(err)
		}
		fresh := without(l.report.Appeared, offered)
		offered = append(offered, fresh...)
		more, err := l.offer(ctx, fresh)
		if err != nil {
			return l.stopped(err)
		}
		if len(more) == 0 {
			if chases++; len(l.seen.Active) == len(l.seen.Held) || chases == maxLooks {
				break
			}
		}
		if p, err = l.plan(ctx, more); err == nil && p.login != nil {
			err = l.confirm(ctx, p)
		}
		if err != nil {
			return l.stopped(err)
		}
	}
	if err := l.logOut(ctx); err != nil {
		return l.stopped(err)
	}
	l.report.Appeared = append(l.report.Appeared, ofKind(l.report.Remaining, signers.Session)...)
	return l.leftOver()
}

// revoke tries every target, and notes each result in the report. It returns the
// first error that is about no single target, such as a list that could not be read.
func (l *lockdown) revoke(ctx context.Context, p plan) (problem error) {
	a, all := l.account, l.seen.Credentials
	record := func(r auth.Report, err error) {
		problem = cmp.Or(problem, err, r.Err)
		for _, result := range r.Targets {
			for _, x := range p.targets {
				if x.ID == result.ID || x.Kind == signers.Admin && x.AdminReference == result.ID {
					l.report.add(x, result, a.Client.Now())
				}
			}
		}
		for _, e := range r.Sessions {
			l.report.add(signers.OfSession(e.Session), e.Revocation, a.Client.Now())
		}
	}
	if owners := l.credentials(ofKind(p.targets, signers.Credential)); len(owners) > 0 {
		record(a.Revoke(ctx, all, owners, false))
	}
	for _, reference := range resolve.Admins(l.credentials(p.targets)) {
		record(a.RemoveAdmin(ctx, all, reference))
	}
	for _, k := range l.seen.Keys {
		if signers.Has(p.targets, k.ID) {
			record(auth.Report{Targets: []auth.Revocation{a.RevokeDelegatedKey(ctx, k)}}, nil)
		}
	}
	if p.held != nil || p.login != nil {
		ended, err := a.EndOthers(ctx)
		record(auth.Report{Sessions: ended}, err)
	}
	return problem
}

// noteGone tells the history of each failed removal whose target the last look did not find.
func (l *lockdown) noteGone() {
	still := l.seen.Signers()
	for _, e := range l.report.Failed {
		switch {
		case signers.Has(still, e.ID):
		case e.Kind == signers.Admin:
			l.account.SeenGone(e.AdminReference)
		default:
			l.account.SeenGone(e.ID)
		}
	}
}

// offer names what has appeared and, on a terminal, asks which of it should go too.
func (l *lockdown) offer(ctx context.Context, fresh []signers.Signer) ([]signers.Signer, error) {
	if len(fresh) == 0 || !l.UI.Interactive() {
		return nil, nil
	}
	l.UI.Brief(view.List("Just appeared", labels(fresh, "")))
	more, err := pick(ctx, l.UI, "Someone has added to the account meanwhile. What else should go?", "Nothing: leave it there", fresh)
	if errors.Is(err, ui.ErrBack) { // too late to go back
		return nil, nil
	}
	return whole(lasting(l.seen), more), err
}

func (l *lockdown) logOut(ctx context.Context) error {
	results, err := l.account.Logout(ctx)
	for _, r := range results {
		err = failure.Gravest(err, r.Err)
		if r.Err == nil {
			l.report.forget(r.ID)
		}
	}
	l.report.LoggedOut = err == nil
	return err
}

func newAddresses(before, after grid.Customer) (addresses []string) {
	for _, t := range []grid.CredentialType{grid.EmailOTP, grid.SMSOTP} {
		if now := view.Address(after, t); before.ID != "" && now != "" && now != view.Address(before, t) {
			addresses = append(addresses, now)
		}
	}
	return addresses
}

// stopped is the error of a lockdown that did not get to its end.
func (l *lockdown) stopped(err error) error {
	if !l.report.begun {
		return err
	}
	hint := "run the same command again, and it goes on from here; this machine stays logged in until then"
	if v := failure.Judge(err, l.account.Scope); v.Exit == failure.ExitUsage {
		err, hint = errors.New(err.Error()), v.Hint // exit 2 would say that nothing has changed
	}
	for _, x := range l.report.Appeared {
		hint += "\n" + ui.Line("unless the customer added it, name this too, as it has appeared meanwhile: "+x.Label())
	}
	return failure.Partial(failure.WithHint(fmt.Errorf("the lockdown is not complete: %w", err), hint))
}

// leftOver is the error for the signers and addresses that appeared during the lockdown, and are still there.
func (l *lockdown) leftOver() error {
	found, ids := labels(l.report.Appeared, ""), []string{}
	for _, address := range l.report.NewAddresses {
		found = append(found, "the address "+address)
	}
	if len(found) == 0 {
		return nil
	}
	for _, x := range signers.Where(l.report.Appeared, func(x signers.Signer) bool { return x.Kind != signers.Session }) {
		ids = append(ids, x.ID)
	}
	err := failure.Partial(fmt.Errorf("%w: %s", failure.ErrAppeared, strings.Join(found, "; ")))
	return failure.WithHint(err, "unless the customer did that, someone is still in the account: "+l.account.Scope.Suggest("lockdown", ids...))
}
