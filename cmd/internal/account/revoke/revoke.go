// Package revoke shows, confirms and reports the revoking of credentials, sessions
// and delegated keys.
//
// A command works out a [Plan]: what is to go, and the function that revokes it.
// A [Revoker] then shows the plan, asks, runs it, and prints what became of each target.
package revoke

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cmdline"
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
	entries, err := p.Run()
	targets, sessions := split(entries)
	if len(targets) == 0 && err != nil {
		return err
	}
	// If the only session proved dead, nothing has happened, and a login is what is missing.
	hadSession := func(e auth.Entry) bool { return !failure.NoSession(e.Cause) }
	if len(targets) > 0 && !slices.ContainsFunc(targets, hadSession) {
		return targets[0].Cause
	}

	printErr := p.print(ctx, a.UI, entries)
	if p.Again == "" {
		if err != nil {
			err = fmt.Errorf("there may be more to revoke: %w", err)
		}
		return cmp.Or(targetsLeft(targets), err, printErr)
	}
	return cmp.Or(p.unfinished(targets, sessions, err, a.Scope), printErr)
}

// unfinished returns the error of a plan whose targets have sessions. listErr is why there may be more of those.
func (p Plan) unfinished(targets, sessions []auth.Entry, listErr error, scope cmdline.Scope) error {
	sessionsErr := SessionsLeft(sessions, listErr)
	again := "run this again, and it finishes the job: " + p.Again
	if failure.NoSession(sessionsErr) {
		again = "log in: " + scope.Suggest("login") + "\nthen " + again
	}
	worst, failed := auth.Worst(targets)
	switch {
	case failed && worst.Outcome == auth.Unknown:
		hint := "the outcome is unknown, and its sessions may go on; " + again + "\n" +
			"to see what is left: " + scope.Suggest(p.Check)
		return failure.WithHint(targetsLeft(targets), hint)
	case failed && sessionsErr != nil:
		return failure.WithHint(fmt.Errorf("%w; and of what is revoked, %w", targetsLeft(targets), sessionsErr), again)
	case failed:
		return targetsLeft(targets)
	case sessionsErr != nil:
		hint := again
		if left := notDone(sessions); len(left) > 0 {
			hint += "\nor end what is left: " + scope.Suggest("session revoke", left...)
		}
		hint += "\nor end all but this machine's: " + scope.Suggest("session revoke --others")
		return failure.WithHint(fmt.Errorf("it is revoked, but %w", sessionsErr), hint)
	default:
		return nil
	}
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
		l := line{ID: id, Outcome: auth.NotDone, DryRun: true, SigningSessionID: signer.Grid.ID}
		if p.All != nil {
			l.Ended = []string{}
		}
		for _, e := range endings {
			if p.goesWith(id, e.With) {
				l.Ended = append(l.Ended, e.ID)
			}
		}
		for _, k := range p.Linked {
			if k.With == id {
				l.AlsoRevoked = append(l.AlsoRevoked, k.ID)
			}
		}
		lines = append(lines, l)
	}
	u := r.Path.Confirmer.UI
	if err := ui.PrintList(ctx, u, lines, func() { u.Facts(facts) }); err != nil {
		return err
	}
	u.Notef("Dry run: nothing was revoked.")
	return noSession
}
