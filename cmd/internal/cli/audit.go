package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/audit"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
)

const maxConcurrency = 64

type auditOptions struct {
	file, column string
	csv          bool
	concurrency  int
}

func (a *app) auditCommand() *cobra.Command {
	var o auditOptions
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Report every account's credentials, and which have no backup",
		Long: `Report the credentials of every Global Account, or of those in --file, a row for
each. An account that cannot be read is a row with its error, and makes the exit
code non-zero. The file has an id on each line, or in a column of CSV.`,
		Example: `  gridauth accounts audit --csv > audit.csv
  gridauth accounts audit --file ids.csv --jq '.[] | select(.noBackup).email'`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error { return a.audit(ctx, o) }),
	}
	cmd.Flags().StringVar(&o.file, "file", "", "audit the accounts in `PATH`, or - for standard input")
	cmd.Flags().StringVar(&o.column, "column", "", "the `HEADING` or number of the file's column of ids, if it is in doubt")
	cmd.Flags().BoolVar(&o.csv, "csv", false, "print CSV")
	cmd.Flags().IntVar(&o.concurrency, "concurrency", 8, "make up to `N` requests at a time, 1 to 64")
	completeFlag(cmd, "file", files)
	return cmd
}

func (a *app) audit(ctx context.Context, o auditOptions) error {
	fromFile, single := a.cmd.Flags().Changed("file"), a.given("customer") || a.given(config.KeyAccount)
	switch {
	case o.concurrency < 1 || o.concurrency > maxConcurrency:
		return input.Errorf("--concurrency is 1 to %d", maxConcurrency)
	case o.csv && a.ui.JSON():
		return input.Errorf("give only one of --csv and --json")
	case fromFile && single:
		return input.Errorf("--file names the accounts, so --account and --customer cannot")
	}
	rows, err := a.namedRows(ctx, o, fromFile, single)
	if err != nil {
		return err
	}
	client, err := a.connect(ctx)
	if err != nil {
		return err
	}
	end := a.ui.Busy("Auditing")
	var listErr error
	if rows == nil {
		rows, listErr = audit.Everyone(ctx, client)
	}
	audit.Read(ctx, client, rows, o.concurrency, a.ui.Progress)
	if fromFile || single {
		listErr = audit.FindCustomers(ctx, client, rows)
	}
	end()
	if ctx.Err() != nil {
		return ctx.Err()
	} else if listErr != nil && len(rows) == 0 {
		return listErr
	}
	return a.reportAudit(ctx, rows, o.csv, listErr)
}

// namedRows returns the accounts that the command line names, or nil for all.
func (a *app) namedRows(ctx context.Context, o auditOptions, fromFile, single bool) (rows []audit.Row, err error) {
	if single {
		account, err := a.open(ctx)
		if err != nil {
			return nil, err
		}
		return []audit.Row{{AccountID: account.ID(), CustomerID: a.customerID}}, nil
	}
	if !fromFile {
		return nil, nil
	}
	name, raw, err := a.readSource(ctx, o.file, "the account ids", input.MaxList)
	if err != nil {
		return nil, err
	}
	ids, err := input.AccountList(name, raw, o.column)
	for _, id := range ids {
		rows = append(rows, audit.Row{AccountID: id})
	}
	return rows, err
}

func (a *app) reportAudit(ctx context.Context, rows []audit.Row, csv bool, listErr error) error {
	var failures []error
	noBackup := 0
	for i, row := range rows {
		if row.Err != nil {
			failures, rows[i].Error = append(failures, row.Err), a.ui.Secrets.Text(row.Error)
		} else if *row.NoBackup {
			noBackup++
		}
	}
	err := ui.PrintList(ctx, a.ui, rows, func() {
		t := ui.Table{Headings: []string{"ACCOUNT", "CUSTOMER", "EMAIL", "CREDENTIALS", "NO BACKUP", "ERROR"}, Whole: []int{0, 1, 5}}
		for _, row := range rows {
			alone := ""
			if row.NoBackup != nil {
				alone = yesNo(*row.NoBackup)
			}
			t.Rows = append(t.Rows, []string{row.AccountID, row.CustomerID, row.Email, strings.Trim(fmt.Sprint(row.Types), "[]"), alone, row.Error})
		}
		if csv {
			t.Headings = []string{"account", "customer", "email", "credential_types", "no_backup", "error"}
			a.ui.CSV(t)
		} else {
			a.ui.Table(t)
		}
		a.ui.Notef("%s read, %d with no backup credential.", count(len(rows)-len(failures), "account"), noBackup)
	})
	switch {
	case listErr != nil:
		return fmt.Errorf("the report is incomplete, because listing the accounts failed: %w", listErr)
	case len(failures) > 0:
		return fmt.Errorf("%d of %s could not be read; the first: %w", len(failures), count(len(rows), "account"), failures[0])
	default:
		return err
	}
}
