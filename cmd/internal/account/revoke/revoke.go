// Package revoke shows, confirms and reports the revoking of anything.
package revoke

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/session"
)

// A Revoker carries out plans.
type Revoker struct {
	Confirm ask.Confirmer
	// Signing runs an action that needs a session.
	Signing func(context.Context, *account.Account, func() error) error
	DryRun  bool
}

// AddFlag defines --dry-run in set.
func (r *Revoker) AddFlag(set *pflag.FlagSet) {
	set.BoolVar(&r.DryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
}

// Revoke shows, confirms and carries out a plan.
func (r Revoker) Revoke(ctx context.Context, a *account.Account, p Plan) error {
	if r.DryRun {
		return r.rehearse(ctx, a, p)
	}
	var report auth.Report
	err := r.Signing(ctx, a, func() (err error) {
		if err := r.confirm(ctx, a, p); err != nil {
			return err
		}
		report, err = p.Run()
		// If the only session proved dead, nothing has happened and a login is what is missing.
		if t := report.Targets; len(t) > 0 && !slices.ContainsFunc(t, func(x auth.Revocation) bool { return !failure.NoSession(x.Err) }) {
			report, err = auth.Report{}, t[0].Err
		}
		return err
	})
	if err != nil && len(report.Targets) == 0 {
		return err
	} else if err != nil {
		err = failure.Partial(fmt.Errorf("there may be more to revoke: %w", err))
	}
	return cmp.Or(p.Print(ctx, r.Confirm.UI, report), sessionsLeft(report, a.Scope), err)
}

func (r Revoker) confirm(ctx context.Context, a *account.Account, p Plan) error {
	if r.Confirm.Yes() {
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
	if err := r.Confirm.Possible("revoking"); err != nil {
		return err
	}
	facts, _, err := p.describe(ctx, a)
	if err != nil {
		return err
	}
	return r.Confirm.Ask(ctx, "revoking", "Revoke "+view.Count(len(p.IDs), p.Noun)+"?", func() []ui.Fact { return append(facts, signedBy...) })
}

func (r Revoker) rehearse(ctx context.Context, a *account.Account, p Plan) error {
	facts, endings, err := p.describe(ctx, a)
	if err != nil {
		return err
	}
	var signer session.Session
	if !p.Unsigned {
		if signer, err = a.Preview(ctx, p.Without...); err == nil {
			facts = append(facts, view.SignedBy(signer))
		} else if !failure.NoSession(err) {
			return err
		}
	}
	var lines []line
	for _, id := range p.IDs {
		l := p.line(id, endings)
		l.DryRun, l.SigningSessionID = true, signer.Grid.ID
		lines = append(lines, l)
	}
	u := r.Confirm.UI
	if err := ui.PrintList(ctx, u, lines, func() { u.Facts(facts) }); err != nil {
		return err
	}
	u.Notef("Dry run: nothing was revoked.")
	return err
}
