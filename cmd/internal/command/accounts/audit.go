package accounts

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

const defaultConcurrency = 8

type auditOptions struct {
	UI      *ui.UI
	Grid    command.OpenGrid
	Account command.OpenAccount

	Files  []string
	Choice deskfile.Choice
	Since  string
	// HasSince is true if --since was given, even with an empty value.
	HasSince bool
	// OneAccount is true if --account or --customer was given.
	OneAccount  bool
	Reports     string
	CSV         command.CSVFlags
	Concurrency int
}

func newAudit(f *command.Factory) *cobra.Command {
	o := &auditOptions{UI: f.UI, Grid: f.Env.Grid, Account: f.Env.Account}
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Examine many wallets for signs of a thief, or for a backup",
		Long: `With --since, examine every wallet, or those in --file, and give each a verdict.
It is flagged for a new signer, a payment out, a changed contact or a blocked
account; unknown if a check failed; and otherwise clear. An export cannot be
ruled out. Without --since, look only for owners who have no backup credential.

The file is a list, CSV or an .xlsx workbook. It names customers by email
address, phone number, platform id, customer id or account id, in any mixture.
A row that does not name one customer, or an account that cannot be read, is
listed with its error, and makes the exit code non-zero.`,
		Example: `  gridauth accounts audit --csv > audit.csv
  gridauth accounts audit --file ids.csv --jq '.[] | select(.noBackup).email'
  gridauth accounts audit --since 2h --file phished.csv`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			o.HasSince = cmd.Flags().Changed("since")
			o.OneAccount = f.Env.Flags().NamesAccount()
			return runAudit(cmd.Context(), o)
		},
	}
	cmd.Flags().StringArrayVar(&o.Files, "file", nil,
		"audit the customers in `PATH`, or - for standard input; may be repeated")
	cmd.Flags().StringArrayVar(&o.Choice.Columns, "column", nil,
		"the `HEADING` or number of a column that identifies the customer; may be repeated")
	cmd.Flags().StringArrayVar(&o.Choice.Sheets, "sheet", nil, "the `NAME` of a workbook's sheet; may be repeated")
	cmd.Flags().StringVar(&o.Since, "since", "", "examine what has happened since `WHEN`: 90m, 2h, 3d, a date or a time")
	cmd.Flags().StringVar(&o.Reports, "reports", "", "also count the lockdowns whose reports are in `DIR`")
	o.CSV.AddTo(cmd)
	cmd.Flags().IntVar(&o.Concurrency, "concurrency", defaultConcurrency,
		"make up to `N` requests at a time, 1 to 64")
	f.CompleteFlag(cmd, "file", complete.Files)
	f.CompleteFlag(cmd, "reports", complete.Files)
	f.CompleteFlag(cmd, "since", complete.Ages())
	return cmd
}

func runAudit(ctx context.Context, o *auditOptions) error {
	switch {
	case o.Concurrency < 1 || o.Concurrency > env.MaxConcurrency:
		return input.Errorf("--concurrency must be from 1 to %d", env.MaxConcurrency)
	case len(o.Files) > 0 && o.OneAccount:
		return input.Errorf("--file cannot be used with --account or --customer")
	}
	if err := o.CSV.Configure(o.UI); err != nil {
		return err
	}
	if o.Reports != "" && !o.HasSince {
		o.UI.Warn("--reports has no effect without --since")
	}
	run, err := auditWallets(ctx, o)
	if err != nil {
		return err
	}
	return run.print(ctx)
}
