package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
)

func addDryRunFlag(cmd *cobra.Command, dryRun *bool) {
	cmd.Flags().BoolVar(dryRun, "dry-run", false, "show what would be revoked and who would sign; only read")
}

// A revocation is a resolved plan to revoke credentials or sessions.
type revocation struct {
	noun      string
	ids       []string
	labels    map[string]string
	effect    string
	remaining []string
	// without are the credentials whose sessions cannot sign.
	without []grid.Credential
	// unsigned marks a plan whose targets all seem gone, which needs no session.
	unsigned bool
	run      func() ([]auth.Revocation, error)
}

// A revoked is one target's line in the JSON result.
type revoked struct {
	ID          string `json:"id"`
	Revoked     bool   `json:"revoked"`
	AlreadyGone bool   `json:"alreadyGone,omitempty"`
	Error       string `json:"error,omitempty"`
	DryRun      bool   `json:"dryRun,omitempty"`
	// SigningSessionID is the session that would sign, in a dry run.
	SigningSessionID string `json:"signingSessionId,omitempty"`
}

func (a *app) plan(r revocation) []ui.Fact {
	var targets []string
	for _, id := range r.ids {
		targets = append(targets, r.labels[id], "  "+id)
	}
	if len(r.remaining) == 0 {
		r.remaining = []string{"no " + r.noun + "s"}
	}
	return slices.Concat(a.where(), factList("Revoke", targets), []ui.Fact{{Label: "Effect", Value: r.effect}}, factList("Will remain", r.remaining))
}

// revoke shows, confirms and carries out a plan.
func (a *app) revoke(ctx context.Context, r revocation, dryRun bool) error {
	if dryRun {
		return a.rehearse(ctx, r)
	}
	var results []auth.Revocation
	err := a.signing(ctx, func(account *auth.Account) (err error) {
		if !a.flags.yes {
			facts := a.plan(r)
			if !r.unsigned {
				signer, err := account.Authorize(ctx, r.without...)
				if err != nil {
					return err
				}
				facts = append(facts, signedBy(signer))
			}
			if err := a.confirm(ctx, "revoking", "Revoke "+count(len(r.ids), r.noun)+"?", facts); err != nil {
				return err
			}
		}
		results, err = r.run()
		// If the only session proved dead, nothing has happened and a login is what is missing.
		if len(results) > 0 && !slices.ContainsFunc(results, func(x auth.Revocation) bool { return !isNoSession(x.Err) }) {
			results, err = nil, results[0].Err
		}
		return err
	})
	switch {
	case err == nil:
		return a.report(ctx, results, r.labels)
	case len(results) == 0:
		return err
	default:
		return cmp.Or(a.report(ctx, results, r.labels), error(partial{fmt.Errorf("there may be more to revoke: %w", err)}))
	}
}

func (a *app) rehearse(ctx context.Context, r revocation) (err error) {
	facts, signerID := a.plan(r), ""
	if !r.unsigned {
		signer, previewErr := a.account.Preview(ctx, r.without...)
		if err = previewErr; err == nil {
			facts, signerID = append(facts, signedBy(signer)), signer.Grid.ID
		} else if !isNoSession(err) {
			return err
		}
	}
	var views []revoked
	for _, id := range r.ids {
		views = append(views, revoked{ID: id, DryRun: true, SigningSessionID: signerID})
	}
	if err := ui.PrintList(ctx, a.ui, views, func() { a.ui.Facts(facts) }); err != nil {
		return err
	}
	a.ui.Notef("Dry run: nothing was revoked.")
	return err
}

// report prints each target's result, and returns the gravest failure.
func (a *app) report(ctx context.Context, results []auth.Revocation, labels map[string]string) error {
	var (
		views   []revoked
		failure error
		failed  int
	)
	for _, r := range results {
		view := revoked{ID: r.ID, Revoked: r.Err == nil, AlreadyGone: r.AlreadyGone}
		if r.Err != nil {
			view.Error = a.ui.Secrets.Text(r.Err.Error())
			if failed++; failure == nil || a.judge(r.Err).exit == exitUnknown {
				failure = r.Err
			}
		}
		views = append(views, view)
	}
	err := ui.PrintList(ctx, a.ui, views, func() {
		for i, v := range views {
			switch {
			case v.AlreadyGone:
				a.ui.Donef("Already gone: %s", v.ID)
			case v.Revoked && labels[v.ID] != "":
				a.ui.Donef("Revoked %s", labels[v.ID])
				a.ui.Linef("  %s", v.ID)
			case v.Revoked:
				a.ui.Donef("Revoked %s", v.ID)
			case len(views) == 1: // the error says it all
			case a.judge(results[i].Err).exit == exitUnknown:
				a.ui.Linef("Unknown: %s: %s", v.ID, v.Error)
			default:
				a.ui.Linef("Failed: %s: %s", v.ID, v.Error)
			}
		}
	})
	switch {
	case failure == nil:
		return err
	case failed < len(results):
		return partial{fmt.Errorf("%d of %d are done; of the rest: %w", len(results)-failed, len(results), failure)}
	default:
		return failure
	}
}
