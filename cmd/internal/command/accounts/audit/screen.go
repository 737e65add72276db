package audit

import (
	"slices"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// mostClear is how many clear customers are named. More would push the flagged off the screen.
const mostClear = 10

// printTriage prints the flagged customers, the most urgent first, each with
// the command to run next. Then come those who are unknown, and last the clear.
func (r Result) printTriage(u *ui.UI) {
	var unknown []string
	clearRows := ui.Table{Headings: []string{"CLEAR", "ACCOUNT", "LOCKED DOWN"}}
	for _, row := range r.ByUrgency() {
		switch row.Need() {
		case NeedsLockdown:
			r.printFlagged(u, row, lockdownCommand(row.Ticket))
		case LockedDown:
			r.printFlagged(u, row, "accounts show")
		case NeedsCheck:
			unknown = append(unknown, row.Problem())
		case NeedsNothing:
			cells := []string{row.Who(), view.Tag(row.AccountID), view.When(u, row.LockedDownAt)}
			clearRows.Rows = append(clearRows.Rows, cells)
		}
	}
	if len(unknown) > 0 {
		u.Facts(view.List("Unknown", unknown))
		u.Linef("")
	}
	if count := len(clearRows.Rows); count > mostClear {
		u.Linef("%s are clear; --csv has them all.", view.Count(count, "customer"))
	} else if count > 0 {
		u.Sheet(clearRows)
		u.Linef("")
	}
}

func lockdownCommand(ticket string) string {
	if reason := cmdline.Quote(ticket); ticket != "" && reason != cmdline.Placeholder {
		return "lockdown --reason " + reason
	}
	return "lockdown"
}

// printFlagged prints what has happened to a wallet, and the command to run on it.
func (r Result) printFlagged(u *ui.UI, row Row, command string) {
	facts := []ui.Fact{
		{Label: "Flagged", Value: row.Who()},
		{Label: "Phone", Value: row.Phone()},
		{Label: "Ticket", Value: row.Ticket},
		{Label: "Balance", Value: examine.Sum(row.Balances)},
	}
	u.Facts(slices.Concat(
		slices.DeleteFunc(facts, func(fact ui.Fact) bool { return fact.Value == "" }),
		view.List("Paid out", examine.PaymentLines(row.Payments)),
		view.List("New", r.recentLines(row)),
		view.List("Warning", row.flags),
		view.List("Not checked", examine.GapLines(row.NotChecked)),
		[]ui.Fact{{Label: "Locked down", Value: r.lockedDown(row)}},
	))

	// The command has a line to itself, which is never broken, so that it can be copied.
	scope := cmdline.Scope{Environment: r.Scope.Environment, Account: row.Flags()}
	u.Linef("%s", scope.Suggest(command))
	u.Linef("")
}

func (r Result) recentLines(row Row) []string {
	var lines []string
	for _, signer := range row.Recent {
		age := "age unknown"
		if !signer.Since.IsZero() {
			age = view.Duration(r.Now.Sub(signer.Since)) + " ago"
		}
		signer.Since = time.Time{} // The label would give the date, where the age says more.
		lines = append(lines, age+": "+signer.Label())
	}
	return lines
}

func (r Result) lockedDown(row Row) string {
	if row.LockedDownAt.IsZero() {
		return "no"
	}
	when := view.Duration(r.Now.Sub(row.LockedDownAt)) + " ago"
	if row.Need() == NeedsLockdown {
		return when + ", but not all of this is older"
	}
	return when
}
