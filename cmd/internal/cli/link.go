package cli

import (
	"cmp"
	"slices"
	"strings"

	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/browser"
)

// browserResult is how a command has ended, for the tabs that have its link open. It says
// what the terminal says: shown is the error there, which is empty if none was printed.
func browserResult(u *ui.UI, ledger *auth.Ledger, err error, shown ui.Failure) browser.Result {
	result := browser.Result{State: browser.Cancelled}
	outcome := failure.Outcome(ledger, err)
	switch {
	case err == nil || outcome == auth.Done:
		result.State = browser.Success
		result.Title = "Done"
	case outcome == auth.Unknown:
		result.Title = "Outcome unknown"
	case outcome == auth.Partial:
		result.Title = "Partly done"
	case slices.Contains([]string{"", "CANCELLED", "INTERRUPTED"}, shown.Code):
		result.Title = "Cancelled"
	default:
		result.State = browser.Failure
		result.Title = "Failed"
	}

	lines := doneLines(ledger)
	if shown.Message != "" {
		lines = append(lines, "Error: "+ui.Line(shown.Message))
	}
	switch {
	case shown.Hint != "":
		lines = append(lines, "Hint: "+shown.Hint)
	case err != nil && outcome.NotDone():
		lines = append(lines, "To try again, run the command again.")
	default:
		lines = append(lines, "Your terminal has the details.")
	}
	result.Text = u.Secrets.Text(strings.Join(lines, "\n"))
	return result
}

// doneLines names the first few changes that are done.
func doneLines(ledger *auth.Ledger) (lines []string) {
	const most = 5
	for _, e := range ledger.Entries() {
		if e.Outcome != auth.Done {
			continue
		}
		if len(lines) == most {
			return append(lines, "… and more")
		}
		target := strings.TrimSpace(e.TargetType + " " + cmp.Or(e.TargetNickname, e.Target))
		lines = append(lines, ui.Line("✓ "+e.Name+": "+target))
	}
	return lines
}
