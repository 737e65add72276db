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

const timeLayout = "2006-01-02 15:04:05 MST"

// planFacts says what p would do, for a confirmation or a dry run.
func (r *run) planFacts(ctx context.Context, p plan) []ui.Fact {
	effect := fmt.Sprintf("Every session ends, on every device: %d now.", len(r.seen().Active))
	if len(signers.OfKind(p.Targets, signers.DelegatedKey)) > 0 {
		effect += " " + view.KeyStops
	}
	remaining := signers.Without(lockdown.Lasting(r.seen()), p.Targets)
	warnings := r.report.WarningsFor(remaining)
	return slices.Concat(
		r.seen().Who(r.account),
		view.List("Revoke", orElse(signers.Labels(p.Targets), "no credential")),
		[]ui.Fact{{Label: "Effect", Value: effect}},
		remainingFacts(remaining, warnings),
		view.List("Warning", signers.General(warnings, r.report.Customer)),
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
	r.report.AddDryRun(p.Plan)
	err := ui.Print(ctx, r.UI, r.report, func() { r.UI.Facts(r.planFacts(ctx, p)) })
	r.UI.Notef("Dry run: nothing was revoked, and no code was sent.")
	return err
}

func (r *run) printReport(ctx context.Context) error {
	err := ui.Print(ctx, r.UI, r.report, func() {
		if r.UI.Interactive() {
			r.UI.Tell("")
		}
		r.UI.Facts(reportFacts(r.report, r.seen().Who(r.account)))
	})
	return cmp.Or(err, r.UI.Err())
}

// reportFacts lays the report out for people. who says whose the account is.
func reportFacts(report *lockdown.Report, who []ui.Fact) []ui.Fact {
	summary := report.Summary()
	facts := []ui.Fact{{Label: "Lockdown", Value: summary.Outcome}}
	if report.Reason != "" {
		facts = append(facts, ui.Fact{Label: "Reason", Value: report.Reason})
	}
	when := report.FinishedAt.Format(timeLayout) + ", by " + cmp.Or(report.User, "unknown")
	return slices.Concat(
		facts,
		who,
		[]ui.Fact{{Label: "When", Value: when}},
		view.List("Revoked", summary.Revoked),
		view.List("Ended", summary.Ended),
		view.List("Failed", summary.Failed),
		view.List("Unknown", summary.Unknown),
		view.List("Appeared", signers.Labels(report.Appeared)),
		view.List("New address", report.NewAddresses),
		view.List("Kept", append(signers.Labels(report.Kept), report.KeptAddresses...)),
		view.List("Remaining", orElse(summary.Remaining, "nothing")),
		view.List("Paid out", examine.PaymentLines(report.Payments)),
		view.List("Warning", summary.Warnings),
		view.List("Not checked", examine.GapLines(report.NotChecked)),
		view.List("Saved in", slices.DeleteFunc([]string{report.SavedAs, report.SavedIn}, isEmpty)),
	)
}

// orElse returns lines or, if there are none, the one line none.
func orElse(lines []string, none string) []string {
	if len(lines) == 0 {
		return []string{none}
	}
	return lines
}

func isEmpty(text string) bool { return text == "" }
