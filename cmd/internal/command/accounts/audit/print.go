package audit

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// A Result is the rows of a finished audit, for printing.
type Result struct {
	Rows []Row
	// Since is the audit's, and Now is the time by Grid's clock.
	Since *time.Time
	Now   time.Time
	// Scope is for the commands that it suggests.
	Scope cmdline.Scope
}

// Print prints the rows, as CSV or for the terminal or the pipe, and then a summary.
func (r Result) Print(u *ui.UI, asCSV bool) {
	switch {
	case asCSV:
		headings := []string{"account", "customer", "email", "credential_types", "no_backup", "error"}
		if r.Since != nil {
			headings = append(headings, "recent", "locked_down_at")
			headings = append(headings, "verdict", "warnings", "not_checked", "payments", "balances")
		}
		if r.hasTickets() {
			headings = append(headings, "ticket")
		}
		u.CSV(ui.Table{Headings: headings, Rows: r.cells()})
	case r.Since != nil && u.OutIsTerminal():
		r.printTriage(u)
	default:
		u.Table(ui.Table{
			Headings: []string{"ACCOUNT", "CUSTOMER", "EMAIL", "CREDENTIALS", "NO BACKUP", "ERROR"},
			Rows:     r.cells(),
			Whole:    []int{0, 1, 5},
		})
	}
	for _, line := range r.Summary() {
		u.Notef("%s", line)
	}
}

// cells returns the columns that scripts read. A new column goes last.
func (r Result) cells() [][]string {
	var table [][]string
	hasTickets := r.hasTickets()
	for _, row := range r.Rows {
		var types []string
		for _, t := range row.Types {
			types = append(types, string(t))
		}
		if row.NoWallet {
			types = []string{"NO_WALLET"}
		}
		noBackup := "" // unknown, for an account that could not be read
		if row.NoBackup != nil {
			noBackup = view.YesNo(*row.NoBackup)
		}
		cells := []string{row.AccountID, row.CustomerID, row.Email, strings.Join(types, " "), noBackup, row.Error}
		if row.Triage != nil {
			cells = append(cells, row.triageCells()...)
		}
		if hasTickets {
			cells = append(cells, row.Ticket)
		}
		table = append(table, cells)
	}
	return table
}

// hasTickets reports whether the table has a column of tickets.
func (r Result) hasTickets() bool {
	return r.Since != nil && slices.ContainsFunc(r.Rows, func(row Row) bool { return row.Ticket != "" })
}

func (t *Triage) triageCells() []string {
	lockedDownAt := ""
	if !t.LockedDownAt.IsZero() {
		lockedDownAt = t.LockedDownAt.UTC().Format(time.RFC3339)
	}
	var codes, payments []string
	for _, w := range t.Warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	for _, p := range t.Payments {
		payments = append(payments, p.Label())
	}
	return []string{
		strings.Join(signers.Labels(t.Recent), " / "),
		lockedDownAt,
		string(t.Verdict),
		strings.Join(codes, " "),
		strings.Join(examine.GapLines(t.NotChecked), " / "),
		strings.Join(payments, " / "),
		examine.Sum(t.Balances),
	}
}

// Summary says what the audit found, and what it did not look for.
func (r Result) Summary() []string {
	if r.Since == nil {
		return r.backupSummary()
	}
	verdicts := map[examine.Verdict]int{}
	lockedDown := 0
	for _, row := range r.ByUrgency() {
		verdicts[row.Verdict]++
		if !row.LockedDownAt.IsZero() {
			lockedDown++
		}
	}
	return []string{
		fmt.Sprintf("Since %s: %d flagged, %d unknown, %d clear; %d locked down.",
			r.Since.Local().Format("2006-01-02 15:04 MST"),
			verdicts[examine.Flagged], verdicts[examine.Unknown], verdicts[examine.Clear], lockedDown),
		"An export of the recovery phrase cannot be ruled out: Grid does not list them.",
	}
}

func (r Result) backupSummary() []string {
	var read, noBackup int
	for _, row := range r.Rows {
		if row.Err != nil {
			continue
		}
		read++
		if *row.NoBackup {
			noBackup++
		}
	}
	return []string{
		fmt.Sprintf("%s read, %d with no backup credential.", view.Count(read, "account"), noBackup),
		"This looked only for backups. To look for signs of a thief, add --since.",
	}
}
