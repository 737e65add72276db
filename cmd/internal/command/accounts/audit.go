package accounts

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/command/accounts/audit"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type auditOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Grid    command.OpenGrid
	Account command.OpenAccount

	Files  []string
	Choice deskfile.Choice
	Since  string
	// HasSince is true if --since was given, even with an empty value.
	HasSince    bool
	CSV         command.CSVFlags
	Concurrency int
}

func newAudit(f *command.Factory) *cobra.Command {
	o := &auditOptions{UI: f.UI, Flags: f.Env.Flags(), Grid: f.Env.Grid, Account: f.Env.Account}
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Report many accounts: which have no backup, or something new",
		Long: `Report the owner's credentials on every Global Account, or on those in --file.
With --since, also report the credentials, administrators, sessions and
delegated keys that are new, and whether this machine has locked the account
down in that time.

The file is a list, CSV or an .xlsx workbook. It names customers by email address,
phone number, platform id, customer id or account id, in any mixture. A row
that does not name one customer, or an account that cannot be read, is reported
with its error, and makes the exit code non-zero.`,
		Example: `  gridauth accounts audit --csv > audit.csv
  gridauth accounts audit --file ids.csv --jq '.[] | select(.noBackup).email'
  gridauth accounts audit --since 2h --file phished.csv`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.HasSince = cmd.Flags().Changed("since")
			return runAudit(cmd.Context(), o)
		},
	}
	cmd.Flags().StringArrayVar(&o.Files, "file", nil,
		"audit the customers in `PATH`, or - for standard input; may be repeated")
	cmd.Flags().StringArrayVar(&o.Choice.Columns, "column", nil,
		"the `HEADING` or number of a column that identifies the customer; may be repeated")
	cmd.Flags().StringArrayVar(&o.Choice.Sheets, "sheet", nil, "the `NAME` of a workbook's sheet; may be repeated")
	cmd.Flags().StringVar(&o.Since, "since", "", "show what is new since `WHEN`: 90m, 2h, 3d, a date or a time")
	o.CSV.AddTo(cmd)
	cmd.Flags().IntVar(&o.Concurrency, "concurrency", 8, "make up to `N` requests at a time, 1 to 64")
	f.CompleteFlag(cmd, "file", complete.Files)
	f.CompleteFlag(cmd, "since", complete.Ages())
	return cmd
}

func runAudit(ctx context.Context, o *auditOptions) error {
	started := time.Now()
	switch {
	case o.Concurrency < 1 || o.Concurrency > env.MaxConcurrency:
		return input.Errorf("--concurrency must be from 1 to %d", env.MaxConcurrency)
	case len(o.Files) > 0 && o.Flags.NamesAccount():
		return input.Errorf("--file cannot be used with --account or --customer")
	}
	if err := o.CSV.Configure(o.UI); err != nil {
		return err
	}
	since, err := input.ParseSince(o.Since, time.Local)
	if o.HasSince && err != nil {
		return err
	}
	files, err := readAuditFiles(ctx, o)
	if err != nil {
		return err
	}
	g, err := o.Grid(ctx)
	if err != nil {
		return err
	}

	rows, listErr := findRows(ctx, o, g, files)
	if listErr != nil && len(rows) == 0 {
		return listErr
	}
	reader := audit.Audit{Client: g.Client, Concurrency: o.Concurrency, Progress: o.UI.Progress}
	if o.HasSince {
		// Grid has answered by now, so its clock is known. Its times are what the start is compared with.
		offset, _ := g.Client.ClockOffset()
		reader.Since = new(since.Start(started.Add(offset)))
		if err := since.CheckPast(g.Client.Now(), "Grid's"); err != nil {
			return err
		}
		reader.History = readLockdowns(o.UI, g.Settings.Dirs.History())
	}
	end := o.UI.Busy("Auditing")
	reader.Read(ctx, rows)
	end()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return reportAudit(ctx, o, audit.Report{Rows: rows, Since: reader.Since, Now: g.Client.Now(), Scope: g.Scope}, listErr)
}

// findRows returns a row for each account to audit. With an error, it has those that were found before it.
func findRows(ctx context.Context, o *auditOptions, g *env.Grid, files []*deskfile.Table) ([]audit.Row, error) {
	directory := g.Directory()
	directory.Concurrency = o.Concurrency
	if len(files) > 0 {
		return audit.RowsOfTables(ctx, directory, files)
	}
	if o.Flags.NamesAccount() {
		a, err := o.Account(ctx)
		if err != nil {
			return nil, err
		}
		// Grid finds a customer by id at once, but an account only in its list.
		matches, err := directory.MatchMany(ctx, []string{cmp.Or(a.CustomerID(), a.ID())})
		matches[0].AccountID = a.ID()
		return []audit.Row{audit.NewRow(matches[0])}, err
	}

	matches, err := directory.MatchAll(ctx)
	rows := make([]audit.Row, len(matches))
	for i, match := range matches {
		rows[i] = audit.NewRow(match)
	}
	return rows, err
}

// readLockdowns returns the history's lockdowns. A damaged history does not stop
// the audit, whose main answer comes from Grid.
func readLockdowns(u *ui.UI, path string) []history.Entry {
	lockdowns, err := history.Read(path, history.Query{Match: history.Entry.IsLockdown})
	if err != nil {
		u.Warn("a lockdown may not be shown, because the history cannot be read: " + err.Error())
	} else if lockdowns.Skipped > 0 {
		line := lockdowns.FirstSkipped
		u.Warn(fmt.Sprintf("a lockdown may not be shown, because line %d of %s cannot be read", line, path))
	}
	return lockdowns.Entries
}

// reportAudit prints the rows. It returns an error if the report is incomplete.
func reportAudit(ctx context.Context, o *auditOptions, report audit.Report, listErr error) error {
	var failures []error
	for i, row := range report.Rows {
		if row.Err != nil {
			failures = append(failures, row.Err)
			// The error goes to standard output, which the UI does not redact.
			report.Rows[i].Error = o.UI.Secrets.Text(row.Error)
		}
	}
	printErr := ui.PrintList(ctx, o.UI, report.Rows, func() { report.Print(o.UI, o.CSV.Wanted()) })
	if listErr != nil {
		return fmt.Errorf("the report is incomplete, because a list could not be read: %w", listErr)
	}
	if len(failures) > 0 {
		total := view.Count(len(report.Rows), "account")
		return fmt.Errorf("%d of %s could not be read; the first: %w", len(failures), total, failures[0])
	}
	return printErr
}
