package lockdown

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// planFacts says what p would do, for a confirmation or a dry run.
func (r *run) planFacts(ctx context.Context, p plan) []ui.Fact {
	effect := fmt.Sprintf("Every session ends, on every device: %d now.", len(r.seen().Active))
	if r.NoLogin {
		effect = "No code is sent. Every credential and session goes on."
	}
	if len(signers.OfKind(p.Targets, signers.DelegatedKey)) > 0 {
		effect += " " + view.KeyStops
	}
	remaining := signers.Without(lockdown.Lasting(r.seen()), slices.Concat(p.Targets, p.Linked))
	// The customer vouches for a credential by logging in with it.
	isDecided := func(w signers.Warning) bool {
		return w.Code == "UNDECIDED" && (signers.Has(r.vouched, w.ID) || (p.login != nil && p.login.ID == w.ID))
	}
	warnings := slices.DeleteFunc(r.report.WarningsFor(remaining), isDecided)
	return slices.Concat(
		r.seen().Who(r.account),
		view.List("Freeze", r.freezeLines()),
		view.List("Revoke", orElse(signers.Labels(p.Targets), "no credential")),
		view.List(view.LinkedKeys, signers.Labels(p.Linked)),
		[]ui.Fact{{Label: "Effect", Value: effect}},
		remainingFacts(remaining, warnings),
		view.List("Warning", signers.General(warnings, r.report.Customer)),
		view.List("Not checked", examine.GapLines(r.findings.NotChecked())),
		r.signerFacts(ctx, p),
	)
}

// remainingFacts lists what will remain. A long list is cut short, but never of a signer that has a warning.
func remainingFacts(remaining []signers.Signer, warnings []signers.Warning) []ui.Fact {
	var marked, unmarked []string
	for _, x := range remaining {
		if mark := lockdown.Mark(warnings, x.ID); mark != "" {
			marked = append(marked, x.Label()+mark)
		} else {
			unmarked = append(unmarked, x.Label())
		}
	}
	lines := marked
	for _, fact := range view.Remaining(unmarked) {
		lines = append(lines, fact.Value)
	}
	return view.List("Will remain", orElse(lines, "nothing"))
}

// signerFacts says who signs and, for a code, where it goes. A thief may have changed that.
func (r *run) signerFacts(ctx context.Context, p plan) []ui.Fact {
	if p.held != nil {
		return []ui.Fact{view.SignedBy(*p.held)}
	}
	if p.login == nil {
		return nil
	}
	facts := []ui.Fact{{Label: "Logs in with", Value: view.CredentialLabel(*p.login)}}
	if p.login.Type.IsOTP() {
		address := r.account.Destination(ctx, *p.login)
		facts = append(facts, ui.Fact{Label: "Code goes to", Value: address + " (check it with the customer)"})
	}
	return facts
}

func (r *run) printDryRun(ctx context.Context, p plan) error {
	going := p.Plan
	going.Targets = slices.Concat(p.Targets, p.Linked)
	r.report.AddDryRun(going)
	if r.freeze != nil {
		for _, s := range r.freeze.spenders {
			r.report.AddFrozen(r.frozenOf(s), nil)
		}
	}
	err := ui.Print(ctx, r.UI, r.report, func() { r.UI.Facts(r.planFacts(ctx, p)) })
	r.UI.Notef("Dry run: nothing was revoked, and no code was sent.")
	return err
}

func (r *run) printReport(ctx context.Context) error {
	err := ui.Print(ctx, r.UI, r.report, func() {
		if r.UI.Interactive() {
			r.UI.Tell("")
		}
		who := r.report.Who()
		if !r.seen().At.IsZero() {
			who = r.seen().Who(r.account)
		}
		r.UI.Facts(append(r.report.Facts(who), view.List("Saved in", r.report.Files())...))
	})
	return cmp.Or(err, r.UI.Err())
}

// orElse returns lines or, if there are none, the one line none.
func orElse(lines []string, none string) []string {
	if len(lines) == 0 {
		return []string{none}
	}
	return lines
}
