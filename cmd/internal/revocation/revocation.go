// Package revocation shows, confirms and reports the revoking of anything.
package revocation

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/connection"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/ui"
	"gridauth/cmd/internal/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

// A Revoker carries out plans.
type Revoker struct {
	Confirm ask.Confirmer
	// Signing runs an action that needs a session.
	Signing func(context.Context, *connection.Account, func() error) error
	DryRun  bool
}

// AddFlag defines --dry-run in set.
func (r *Revoker) AddFlag(set *pflag.FlagSet) {
	set.BoolVar(&r.DryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
}

// A Plan is what is to be revoked, with every name resolved.
type Plan struct {
	// Noun is what one target is called.
	Noun   string
	IDs    []string
	Labels map[string]string
	// Effect and Remaining are for the confirmation.
	Effect    string
	Remaining []string
	// Without are the credentials whose sessions cannot sign.
	Without []grid.Credential
	// Unsigned marks a plan that needs no session.
	Unsigned bool
	Run      func() ([]auth.Revocation, error)
}

func (p Plan) facts(ctx context.Context, a *connection.Account) []ui.Fact {
	var targets []string
	for _, id := range p.IDs {
		targets = append(targets, p.Labels[id], "  "+id)
	}
	if len(p.Remaining) == 0 {
		p.Remaining = []string{"no " + p.Noun + "s"}
	}
	return slices.Concat(a.Where(ctx), view.List("Revoke", targets), []ui.Fact{{Label: "Effect", Value: p.Effect}}, view.List("Will remain", p.Remaining))
}

// Revoke shows, confirms and carries out a plan.
func (r Revoker) Revoke(ctx context.Context, a *connection.Account, p Plan) error {
	if r.DryRun {
		return r.rehearse(ctx, a, p)
	}
	var results []auth.Revocation
	err := r.Signing(ctx, a, func() (err error) {
		if err := r.confirm(ctx, a, p); err != nil {
			return err
		}
		results, err = p.Run()
		// If the only session proved dead, nothing has happened and a login is what is missing.
		if len(results) > 0 && !slices.ContainsFunc(results, func(x auth.Revocation) bool { return !failure.NoSession(x.Err) }) {
			results, err = nil, results[0].Err
		}
		return err
	})
	switch u := r.Confirm.UI; {
	case err == nil:
		return Report(ctx, u, results, p.Labels)
	case len(results) == 0:
		return err
	default:
		return cmp.Or(Report(ctx, u, results, p.Labels), failure.Partial(fmt.Errorf("there may be more to revoke: %w", err)))
	}
}

func (r Revoker) confirm(ctx context.Context, a *connection.Account, p Plan) error {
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
	return r.Confirm.Ask(ctx, "revoking", "Revoke "+view.Count(len(p.IDs), p.Noun)+"?", func() []ui.Fact { return append(p.facts(ctx, a), signedBy...) })
}

func (r Revoker) rehearse(ctx context.Context, a *connection.Account, p Plan) (err error) {
	u, facts, signerID := r.Confirm.UI, p.facts(ctx, a), ""
	if !p.Unsigned {
		signer, previewErr := a.Preview(ctx, p.Without...)
		if err = previewErr; err == nil {
			facts, signerID = append(facts, view.SignedBy(signer)), signer.Grid.ID
		} else if !failure.NoSession(err) {
			return err
		}
	}
	var lines []line
	for _, id := range p.IDs {
		lines = append(lines, line{ID: id, DryRun: true, SigningSessionID: signerID})
	}
	if err := ui.PrintList(ctx, u, lines, func() { u.Facts(facts) }); err != nil {
		return err
	}
	u.Notef("Dry run: nothing was revoked.")
	return err
}
