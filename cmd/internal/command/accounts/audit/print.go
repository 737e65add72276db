package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/term/cmdline"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// A Report is the rows of a finished audit, for printing.
type Report struct {
	Rows []Row
	// Since is the audit's, and Now is the time by Grid's clock.
	Since *time.Time
	Now   time.Time
	// Scope is for the commands that the report suggests.
	Scope cmdline.Scope
}

// Print prints the rows, as CSV or for the terminal or the pipe, and then a summary.
func (r Report) Print(u *ui.UI, asCSV bool) {
	switch {
	case asCSV:
		headings := []string{"account", "customer", "email", "credential_types", "no_backup", "error"}
		if r.Since != nil {
			headings = append(headings, "recent", "locked_down_at")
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
	u.Notef("%s", r.summary())
}

// cells returns the columns that scripts read. A new column goes last.
func (r Report) cells() [][]string {
	var table [][]string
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
		table = append(table, cells)
	}
	return table
}

func (t Triage) triageCells() []string {
	var labels []string
	for _, signer := range t.Recent {
		labels = append(labels, signer.Label())
	}
	lockedDownAt := ""
	if !t.LockedDownAt.IsZero() {
		lockedDownAt = t.LockedDownAt.UTC().Format(time.RFC3339)
	}
	return []string{strings.Join(labels, " / "), lockedDownAt}
}

func (r Report) summary() string {
	var read, noBackup, recent, lockedDown int
	for _, row := range r.Rows {
		if row.Err != nil {
			continue
		}
		read++
		if *row.NoBackup {
			noBackup++
		}
		if row.Triage != nil && len(row.Recent) > 0 {
			recent++
		}
		if row.Triage != nil && !row.LockedDownAt.IsZero() {
			lockedDown++
		}
	}
	if r.Since == nil {
		return fmt.Sprintf("%s read, %d with no backup credential.", view.Count(read, "account"), noBackup)
	}
	return fmt.Sprintf("%s read, %d with something new since %s, %d locked down.",
		view.Count(read, "account"), recent, r.Since.Local().Format("2006-01-02 15:04 MST"), lockedDown)
}

// needsLockdown reports a new signer that no lockdown has seen. Times are in whole
// seconds, so a signer from the same second as the lockdown may have come after it.
func (t Triage) needsLockdown() bool {
	return slices.ContainsFunc(t.Recent, func(signer signers.Signer) bool {
		return signer.Since.IsZero() || !signer.Since.Before(t.LockedDownAt)
	})
}

// printTriage prints the customers with something new, the most urgent first, each with the
// command to run next. Then come those with nothing new, and last the rows that were not checked.
func (r Report) printTriage(u *ui.UI) {
	var urgent, lockedDown, quiet, unchecked []Row
	shown := map[string]bool{}
	for _, row := range r.Rows {
		switch {
		case row.Err != nil:
			unchecked = append(unchecked, row)
			continue
		case shown[row.walletKey()]:
		case row.needsLockdown():
			urgent = append(urgent, row)
		case len(row.Recent) > 0:
			lockedDown = append(lockedDown, row)
		default:
			quiet = append(quiet, row)
		}
		shown[row.walletKey()] = true
	}

	for _, row := range urgent {
		r.printCustomer(u, row, "lockdown")
	}
	for _, row := range lockedDown {
		r.printCustomer(u, row, "accounts show")
	}
	if len(quiet) > 0 {
		t := ui.Table{Headings: []string{"NOTHING NEW", "ACCOUNT", "LOCKED DOWN"}}
		for _, row := range quiet {
			t.Rows = append(t.Rows, []string{row.customer(), view.Tag(row.AccountID), view.When(u, row.LockedDownAt)})
		}
		u.Sheet(t)
		u.Linef("")
	}
	var problems []string
	for _, row := range unchecked {
		problems = append(problems, row.problem())
	}
	u.Facts(view.List("Not checked", problems))
}

// printCustomer prints what is new in a wallet, and the command to run on it.
func (r Report) printCustomer(u *ui.UI, row Row, command string) {
	var recent []string
	for _, signer := range row.Recent {
		age := "age unknown"
		if !signer.Since.IsZero() {
			age = view.Duration(r.Now.Sub(signer.Since)) + " ago"
		}
		signer.Since = time.Time{} // The label would give the date, where the age says more.
		recent = append(recent, age+": "+signer.Label())
	}
	lockedDown := "no"
	if !row.LockedDownAt.IsZero() {
		lockedDown = view.Duration(r.Now.Sub(row.LockedDownAt)) + " ago"
		if row.needsLockdown() {
			lockedDown += ", but not all of this is older"
		}
	}
	u.Facts(slices.Concat(
		[]ui.Fact{{Label: "Customer", Value: row.customer()}},
		view.List("New", recent),
		[]ui.Fact{{Label: "Locked down", Value: lockedDown}},
	))

	// The command has a line to itself, which is never broken, so that it can be copied.
	scope := cmdline.Scope{Environment: r.Scope.Environment, Account: []string{"--account", row.AccountID}}
	u.Linef("%s", scope.Suggest(command))
	u.Linef("")
}

// customer names the row's customer.
func (r *Row) customer() string {
	return cmp.Or(r.Email, r.CustomerID, r.AccountID)
}

// problem says why a row was not checked. The error of a row that names nobody already says which row it is.
func (r *Row) problem() string {
	if r.Line > 0 {
		return r.Error
	}
	return r.customer() + ": " + r.Error
}
