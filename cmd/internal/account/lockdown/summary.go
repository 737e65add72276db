package lockdown

import (
	"cmp"
	"slices"
	"strings"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
)

// TimeLayout is how a report writes a time.
const TimeLayout = "2006-01-02 15:04:05 MST"

// Facts lays the report out for people. who says whose the account is.
func (r *Report) Facts(who []ui.Fact) []ui.Fact {
	facts := []ui.Fact{{Label: "Lockdown", Value: r.headline()}}
	if r.Reason != "" {
		facts = append(facts, ui.Fact{Label: "Reason", Value: r.Reason})
	}
	return slices.Concat(
		facts,
		who,
		[]ui.Fact{{Label: "When", Value: r.when()}},
		r.frozenFacts(),
		r.removalFacts(),
		view.List("Appeared", signers.Labels(r.Appeared)),
		view.List("New address", r.NewAddresses),
		view.List("Kept", append(signers.Labels(r.Kept), r.KeptAddresses...)),
		view.List("Remaining", r.remainingLines()),
		view.List("Paid out", examine.PaymentLines(r.Payments)),
		view.List("Warning", signers.General(r.Warnings, r.Customer)),
		view.List("Not checked", examine.GapLines(r.NotChecked)),
	)
}

// Who says whose account the report is of, from the report alone.
func (r *Report) Who() []ui.Fact {
	customer := "unknown"
	if c := r.Customer; c != nil {
		known := slices.DeleteFunc([]string{c.FullName, c.BusinessName, c.Email, c.PhoneNumber}, isEmpty)
		customer = cmp.Or(strings.Join(known, ", "), c.ID)
	}
	return []ui.Fact{
		{Label: "Environment", Value: cmp.Or(r.Environment, "unknown")},
		{Label: "Customer", Value: customer},
		{Label: "Account", Value: cmp.Or(r.AccountID, "none was found")},
	}
}

// Files returns where the report is saved.
func (r *Report) Files() []string { return slices.DeleteFunc([]string{r.SavedAs, r.SavedIn}, isEmpty) }

func isEmpty(text string) bool { return text == "" }

func (r *Report) headline() string {
	switch r.Outcome {
	case Done:
		return "done; every session has ended, this machine's too"
	case DryRun:
		return "only a dry run; nothing was changed"
	default:
		return "NOT COMPLETE"
	}
}

func (r *Report) when() string {
	by := ", by " + cmp.Or(strings.Join(r.Users, " and "), r.User, "unknown")
	if r.FinishedAt.IsZero() {
		return "begun at " + r.StartedAt.Format(TimeLayout) + by + "; it is under way, or was killed"
	}
	return r.FinishedAt.Format(TimeLayout) + by
}

func (r *Report) frozenFacts() []ui.Fact {
	var stopped, notStopped, undo []string
	for _, f := range r.Frozen {
		switch {
		case f.AlreadyStopped:
			stopped = append(stopped, f.Label()+", which was stopped already")
		case f.Outcome == auth.Done:
			stopped = append(stopped, f.Label())
		case f.Outcome == auth.Unknown:
			notStopped = append(notStopped, f.Label()+", as far as is known: "+f.Error)
		default:
			notStopped = append(notStopped, f.Label()+": "+cmp.Or(f.Error, "it was not tried"))
		}
		if f.Undo != "" {
			undo = append(undo, f.Undo)
		}
	}
	return slices.Concat(view.List("Frozen", stopped), view.List("To undo", undo), view.List("Not frozen", notStopped))
}

func (r *Report) removalFacts() []ui.Fact {
	var revoked, ended, failed, unknown []string
	for _, e := range r.Revoked {
		if e.Kind == signers.Session {
			ended = append(ended, e.Label())
		} else {
			revoked = append(revoked, e.Label())
		}
	}
	for _, e := range r.Failed {
		if e.Outcome == auth.Unknown {
			unknown = append(unknown, e.Label()+": "+e.Error)
		} else {
			failed = append(failed, e.Label()+": "+e.Error)
		}
	}
	if r.Outcome == DryRun {
		return slices.Concat(view.List("Would revoke", revoked), view.List("Would end", ended))
	}
	return slices.Concat(
		view.List("Revoked", revoked),
		view.List("Ended", ended),
		view.List("Failed", failed),
		view.List("Unknown", unknown),
	)
}

func (r *Report) remainingLines() []string {
	if r.Remaining == nil {
		return []string{"not checked"}
	}
	if len(r.Remaining) == 0 {
		return []string{"nothing"}
	}
	var lines []string
	for _, x := range r.Remaining {
		lines = append(lines, x.Label()+Mark(r.Warnings, x.ID))
	}
	return lines
}
