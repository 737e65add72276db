package lockdown

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
)

// carryOut revokes, looks again until there is nothing more to do, and logs out.
// After a failure it stays logged in, so that another run needs no new code.
func (r *run) carryOut(ctx context.Context, p plan) error {
	if err := r.allRounds(ctx, p); err != nil {
		return r.notComplete(err)
	}
	if err := r.logOut(ctx); err != nil {
		return r.notComplete(err)
	}
	if err := r.report.AppearedError(); err != nil {
		return failure.WithHint(err, r.appearedHint())
	}
	return nil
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

// again returns the command that goes on with this lockdown, with more flags and targets.
func (r *run) again(flags string, targets ...string) string {
	if r.files.named != nil {
		flags += " --report " + cmdline.Quote(filepath.ToSlash(r.files.named.path))
	}
	return r.account.Scope.Suggest("lockdown"+flags, targets...)
}

// keepFlags returns a --keep for each of names.
func keepFlags(names []string) string {
	var flags string
	for _, name := range names {
		flags += " --keep " + cmdline.Quote(name)
	}
	return flags
}

// appearedHint says what to do about what has appeared during the lockdown.
func (r *run) appearedHint() string {
	targets := r.report.NextTargets()
	hint := "unless the customer did that, someone is still in the account: " + r.again("", targets...)
	if len(targets) > 0 {
		hint += "\nif the customer did: " + r.again(keepFlags(targets))
	}
	if len(r.report.NewAddresses) > 0 && r.report.Customer != nil {
		hint += "\n" + r.addressHint()
	}
	return hint
}

// keepAddressHint is the way out for a customer who has changed their own address during a lockdown.
func (r *run) keepAddressHint() string {
	return "if the customer changed the address themselves: " + r.again(keepFlags(r.report.NewAddresses))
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
	return strings.Join(append(lines, r.keepAddressHint()), "\n")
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
	const keepSessions = true // for the last step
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

// notComplete is the error of a lockdown that err stopped before its end.
func (r *run) notComplete(err error) error {
	if !r.begun {
		return err
	}
	hint := r.howToGoOn(err)
	for _, x := range r.report.Appeared {
		hint += "\n" + ui.Line("unless the customer added it, name this too, as it has appeared meanwhile: "+x.Label())
	}
	for _, address := range r.report.NewAddresses {
		hint += "\n" + ui.Line("check with the customer, as their address has changed meanwhile: "+address)
	}
	err = fmt.Errorf("the lockdown is not complete: %w", err)
	return failure.WithHint(err, hint)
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
