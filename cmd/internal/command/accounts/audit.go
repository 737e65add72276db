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

	File, Column  string
	FromFile, CSV bool
	Concurrency   int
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
	cmd.Flags().StringVar(&o.Column, "column", "", "the `HEADING` or number of the file's column of ids, if it is in doubt")
	cmd.Flags().BoolVar(&o.CSV, "csv", false, "print CSV")
	cmd.Flags().IntVar(&o.Concurrency, "concurrency", 8, "make up to `N` requests at a time, 1 to 64")
	complete.Flag(cmd, "file", complete.Files)
	return cmd
}

func runAudit(ctx context.Context, o *auditOptions) error {
	switch {
	case o.Concurrency < 1 || o.Concurrency > env.MaxConcurrency:
		return input.Errorf("--concurrency is 1 to %d", env.MaxConcurrency)
	case o.CSV && o.UI.JSON():
		return input.Errorf("give only one of --csv and --json")
	case o.FromFile && o.Flags.NamesAccount():
		return input.Errorf("--file names the accounts, so --account and --customer cannot")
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
	} else if listErr != nil && len(rows) == 0 {
		return listErr
	}
	return reportAudit(ctx, o, rows, listErr)
}

// namedRows returns the accounts that the command line names, or nil for all.
func namedRows(ctx context.Context, o *auditOptions) (rows []audit.Row, err error) {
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
	for _, id := range ids {
		rows = append(rows, audit.Row{AccountID: id})
	}
	return rows, err
}

func reportAudit(ctx context.Context, o *auditOptions, rows []audit.Row, listErr error) error {
	var failures []error
	noBackup := 0
	for i, row := range rows {
		if row.Err != nil {
			failures, rows[i].Error = append(failures, row.Err), o.UI.Secrets.Text(row.Error)
		} else if *row.NoBackup {
			noBackup++
		}
	}
	err := ui.PrintList(ctx, o.UI, rows, func() {
		t := ui.Table{Headings: []string{"ACCOUNT", "CUSTOMER", "EMAIL", "CREDENTIALS", "NO BACKUP", "ERROR"}, Whole: []int{0, 1, 5}}
		for _, row := range rows {
			alone, types := "", strings.Trim(fmt.Sprint(row.Types), "[]")
			if row.NoWallet {
				types = "NO_WALLET"
			}
			if row.NoBackup != nil {
				alone = view.YesNo(*row.NoBackup)
			}
			t.Rows = append(t.Rows, []string{row.AccountID, row.CustomerID, row.Email, types, alone, row.Error})
		}
		if o.CSV {
			t.Headings = []string{"account", "customer", "email", "credential_types", "no_backup", "error"}
			o.UI.CSV(t)
		} else {
			o.UI.Table(t)
		}
		o.UI.Notef("%s read, %d with no backup credential.", view.Count(len(rows)-len(failures), "account"), noBackup)
	})
	switch {
	case listErr != nil:
		return fmt.Errorf("the report is incomplete, because a list could not be read: %w", listErr)
	case len(failures) > 0:
		return fmt.Errorf("%d of %s could not be read; the first: %w", len(failures), view.Count(len(rows), "account"), failures[0])
	default:
		return err
	}
}
