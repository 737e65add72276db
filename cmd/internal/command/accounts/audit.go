package accounts

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/command/accounts/audit"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type auditOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Grid    command.OpenGrid
	Account command.OpenAccount

	File string
	// FromFile is true if --file was given, even with an empty value.
	FromFile    bool
	Column      string
	CSV         bool
	Concurrency int
}

func newAudit(f *command.Factory) *cobra.Command {
	o := &auditOptions{UI: f.UI, Flags: f.Env.Flags(), Grid: f.Env.Grid, Account: f.Env.Account}
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Report every account's credentials, and which have no backup",
		Long: `Report the owner's credentials on every Global Account, or on those in --file, a
row for each. An account that cannot be read is a row with its error, and makes
the exit code non-zero. The file has an id on each line, or in a column of CSV.`,
		Example: `  gridauth accounts audit --csv > audit.csv
  gridauth accounts audit --file ids.csv --jq '.[] | select(.noBackup).email'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.FromFile = cmd.Flags().Changed("file")
			return runAudit(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.File, "file", "", "audit the accounts in `PATH`, or - for standard input")
	cmd.Flags().StringVar(&o.Column, "column", "",
		"the `HEADING` or number of the file's column of ids, if it is in doubt")
	cmd.Flags().BoolVar(&o.CSV, "csv", false, "print CSV")
	cmd.Flags().IntVar(&o.Concurrency, "concurrency", 8, "make up to `N` requests at a time, 1 to 64")
	complete.Flag(cmd, "file", complete.Files)
	return cmd
}

func runAudit(ctx context.Context, o *auditOptions) error {
	switch {
	case o.Concurrency < 1 || o.Concurrency > env.MaxConcurrency:
		return input.Errorf("--concurrency must be from 1 to %d", env.MaxConcurrency)
	case o.CSV && o.UI.JSON():
		return input.Errorf("give only one of --csv and --json")
	case o.FromFile && o.Flags.NamesAccount():
		return input.Errorf("--file cannot be used with --account or --customer")
	}
	rows, err := namedRows(ctx, o)
	if err != nil {
		return err
	}
	g, err := o.Grid(ctx)
	if err != nil {
		return err
	}
	end := o.UI.Busy("Auditing")
	reader := audit.Audit{Client: g.Client, Concurrency: o.Concurrency, Progress: o.UI.Progress}
	var listErr error
	if rows == nil {
		rows, listErr = reader.Everyone(ctx)
	} else {
		listErr = reader.Named(ctx, rows)
	}
	end()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if listErr != nil && len(rows) == 0 {
		return listErr
	}
	return reportAudit(ctx, o, rows, listErr)
}

// namedRows returns a row for each account that the command line names. It returns nil to audit all accounts.
func namedRows(ctx context.Context, o *auditOptions) ([]audit.Row, error) {
	if o.Flags.NamesAccount() {
		a, err := o.Account(ctx)
		if err != nil {
			return nil, err
		}
		return []audit.Row{{AccountID: a.ID(), CustomerID: a.CustomerID()}}, nil
	}
	if !o.FromFile {
		return nil, nil
	}
	name, raw, err := ask.File(ctx, o.UI, o.File, "the account ids", input.MaxList)
	if err != nil {
		return nil, err
	}
	ids, err := input.AccountList(name, raw, o.Column)
	if err != nil {
		return nil, err
	}
	var rows []audit.Row
	for _, id := range ids {
		rows = append(rows, audit.Row{AccountID: id})
	}
	return rows, nil
}

// reportAudit prints the rows. It returns an error if the report is incomplete.
func reportAudit(ctx context.Context, o *auditOptions, rows []audit.Row, listErr error) error {
	var failures []error
	noBackup := 0
	for i, row := range rows {
		if row.Err != nil {
			failures = append(failures, row.Err)
			// The error goes to standard output, which the UI does not redact.
			rows[i].Error = o.UI.Secrets.Text(row.Error)
		} else if *row.NoBackup {
			noBackup++
		}
	}
	printErr := ui.PrintList(ctx, o.UI, rows, func() {
		printAuditTable(o, rows)
		read := view.Count(len(rows)-len(failures), "account")
		o.UI.Notef("%s read, %d with no backup credential.", read, noBackup)
	})
	if listErr != nil {
		return fmt.Errorf("the report is incomplete, because a list could not be read: %w", listErr)
	}
	if len(failures) > 0 {
		total := view.Count(len(rows), "account")
		return fmt.Errorf("%d of %s could not be read; the first: %w", len(failures), total, failures[0])
	}
	return printErr
}

func printAuditTable(o *auditOptions, rows []audit.Row) {
	var cells [][]string
	for _, row := range rows {
		cells = append(cells, auditCells(row))
	}
	if o.CSV {
		o.UI.CSV(ui.Table{
			Headings: []string{"account", "customer", "email", "credential_types", "no_backup", "error"},
			Rows:     cells,
		})
		return
	}
	o.UI.Table(ui.Table{
		Headings: []string{"ACCOUNT", "CUSTOMER", "EMAIL", "CREDENTIALS", "NO BACKUP", "ERROR"},
		Rows:     cells,
		Whole:    []int{0, 1, 5},
	})
}

func auditCells(row audit.Row) []string {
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
	return []string{row.AccountID, row.CustomerID, row.Email, strings.Join(types, " "), noBackup, row.Error}
}
