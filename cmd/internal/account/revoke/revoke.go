// Package revoke shows, confirms and reports the revoking of credentials, sessions
// and delegated keys.
//
// A command works out a [Plan]: what is to go, and the function that revokes it.
// A [Revoker] then shows the plan, asks, runs it, and prints what became of each target.
package revoke

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/session"
)

// A Revoker carries out plans.
type Revoker struct {
	Path   account.Path
	DryRun bool
}

// AddFlag defines --dry-run in set.
func (r *Revoker) AddFlag(set *pflag.FlagSet) {
	set.BoolVar(&r.DryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
}

// Revoke shows, confirms and carries out a plan.
func (r Revoker) Revoke(ctx context.Context, a *account.Account, p Plan) error {
	if r.DryRun {
		return r.dryRun(ctx, a, p)
	}
	return r.Path.Run(ctx, a, account.Change{
		Confirm: func() error { return r.confirm(ctx, a, p) },
		Do:      func() error { return p.carryOut(ctx, a) },
		Check:   p.Check,
	})
}

// carryOut runs the plan, and prints what became of each target.
func (p Plan) carryOut(ctx context.Context, a *account.Account) error {
	report, err := p.Run()
	if len(report.Targets) == 0 && err != nil {
		return err
	}
	// If the only session proved dead, nothing has happened, and a login is what is missing.
	hadSession := func(r auth.Revocation) bool { return !failure.NoSession(r.Err) }
	if len(report.Targets) > 0 && !slices.ContainsFunc(report.Targets, hadSession) {
		return report.Targets[0].Err
	}
	if err != nil {
		err = failure.Partial(fmt.Errorf("there may be more to revoke: %w", err))
	}
	targetsErr := p.Print(ctx, a.UI, report)
	return failure.Gravest(targetsErr, sessionsLeft(report, a.Scope), err)
}

func (r Revoker) confirm(ctx context.Context, a *account.Account, p Plan) error {
	if r.Path.Confirmer.Yes() {
		return nil
	}
	var signedBy []ui.Fact
	if !p.Unsigned {
		signer, err := a.Authorize(ctx, p.Without...)
		if err != nil {
			return err
		}
		signedBy = append(signedBy, view.SignedBy(signer))
	}
	if err := r.Path.Confirmer.Possible("revoking"); err != nil {
		return err
	}
	facts, _, err := p.describe(ctx, a)
	if err != nil {
		return err
	}
	question := "Revoke " + view.Count(len(p.IDs), p.Noun) + "?"
	return r.Path.Confirmer.Ask(ctx, "revoking", question, func() []ui.Fact {
		return append(facts, signedBy...)
	})
}

// dryRun shows the plan and the session that would sign. If there is no such
// session, it still shows the plan, and then returns that error.
func (r Revoker) dryRun(ctx context.Context, a *account.Account, p Plan) error {
	facts, endings, err := p.describe(ctx, a)
	if err != nil {
		return err
	}
	var signer session.Session
	var noSession error
	if !p.Unsigned {
		signer, err = a.Preview(ctx, p.Without...)
		switch {
		case err == nil:
			facts = append(facts, view.SignedBy(signer))
		case failure.NoSession(err):
			noSession = err
		default:
			return err
		}
	}
	var lines []line
	for _, id := range p.IDs {
		l := p.line(id, endings)
		l.DryRun = true
		l.SigningSessionID = signer.Grid.ID
		lines = append(lines, l)
	}
	u := r.Path.Confirmer.UI
	if err := ui.PrintList(ctx, u, lines, func() { u.Facts(facts) }); err != nil {
		return err
	}
	u.Notef("Dry run: nothing was revoked.")
	return noSession
}
