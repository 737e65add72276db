package accounts

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"gridauth/cmd/internal/command/accounts/audit"
	"gridauth/cmd/internal/customers"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/grid"
)

// An auditRun is one audit, and what it found.
type auditRun struct {
	*auditOptions
	grid   *env.Grid
	audit  *audit.Audit
	result audit.Result
	// listErr says that a list could not be read to its end, so that the result may lack rows.
	listErr error
}

// auditWallets finds the wallets that the options name, and reads them.
func auditWallets(ctx context.Context, o *auditOptions) (*auditRun, error) {
	started := time.Now()
	since, err := input.ParseSince(o.Since, time.Local)
	if o.HasSince && err != nil {
		return nil, err
	}
	files, err := readAuditFiles(ctx, o)
	if err != nil {
		return nil, err
	}
	r, err := newAuditRun(ctx, o)
	if err != nil {
		return nil, err
	}
	client := r.audit.Client
	directory := r.grid.Directory()
	directory.Client = client
	directory.Concurrency = o.Concurrency
	if o.HasSince {
		r.audit.Since = sync.OnceValue(func() time.Time {
			offset, _ := client.ClockOffset() // Grid's times are what the start is compared with.
			return since.Start(started.Add(offset))
		})
		if err := r.readLockdowns(ctx); err != nil {
			return nil, err
		}
		expect, stop := r.audit.HeadStart(ctx)
		defer stop()
		directory.Expect = expect
	}

	r.result.Rows, r.listErr = r.findRows(ctx, directory, files)
	if r.listErr != nil && len(r.result.Rows) == 0 {
		return nil, r.listErr
	}
	r.audit.ListsCutShort = r.listErr != nil
	if o.HasSince {
		r.result.Since = new(r.audit.Since())
		if err := since.CheckPast(client.Now(), "Grid's"); err != nil {
			return nil, err
		}
	}
	return r, r.read(ctx, r.result.Rows)
}

// newAuditRun returns a run with a client of its own, which keeps all of its requests to --concurrency.
func newAuditRun(ctx context.Context, o *auditOptions) (*auditRun, error) {
	g, err := o.Grid(ctx)
	if err != nil {
		return nil, err
	}
	config := g.ClientConfig
	config.Concurrency = o.Concurrency
	client, err := grid.New(config)
	if err != nil {
		return nil, err
	}
	return &auditRun{
		auditOptions: o,
		grid:         g,
		audit:        &audit.Audit{Client: client, Concurrency: o.Concurrency, Progress: o.UI.Progress},
		result:       audit.Result{Scope: g.Scope},
	}, nil
}

// readLockdowns reads the lockdowns of this machine and of --reports. A damaged
// history does not stop the audit, whose main answer comes from Grid.
func (r *auditRun) readLockdowns(ctx context.Context) error {
	settings := r.grid.Settings
	path := settings.Dirs.History()
	past, err := history.Read(path, history.Query{Match: history.Entry.IsLockdown})
	if err != nil {
		r.UI.WarnOnce("a lockdown may not be shown, because the history cannot be read: " + err.Error())
	} else if past.Skipped > 0 {
		line := past.FirstSkipped
		r.UI.WarnOnce(fmt.Sprintf("a lockdown may not be shown, because line %d of %s cannot be read", line, path))
	}
	r.audit.Lockdowns = audit.Lockdowns{}
	r.audit.Lockdowns.AddHistory(past.Entries, r.audit.Client.BaseURL())
	if r.Reports == "" {
		return nil
	}
	return r.audit.Lockdowns.AddReports(ctx, r.Reports, settings.Environment(), r.UI.Warn)
}

// findRows returns a row for each account to audit. With an error, it has those that were found before it.
func (r *auditRun) findRows(
	ctx context.Context, directory customers.Directory, files []*deskfile.Table,
) ([]audit.Row, error) {
	if r.OneAccount {
		return r.rowOfAccount(ctx, directory)
	}
	if len(r.Files) > 0 {
		return audit.RowsOfTables(ctx, directory, files)
	}

	matches, err := directory.MatchAll(ctx, r.HasSince)
	rows := make([]audit.Row, len(matches))
	for i, match := range matches {
		rows[i] = audit.NewRow(match)
	}
	return rows, err
}

func (r *auditRun) rowOfAccount(ctx context.Context, directory customers.Directory) ([]audit.Row, error) {
	a, err := r.Account(ctx)
	if err != nil {
		return nil, err
	}
	// Grid finds a customer by id at once, but an account only in its list.
	matches, err := directory.MatchMany(ctx, []string{cmp.Or(a.CustomerID(), a.ID())})
	matches[0].AccountID = a.ID()
	return []audit.Row{audit.NewRow(matches[0])}, err
}

// read fills in some of the result's rows.
func (r *auditRun) read(ctx context.Context, rows []audit.Row) error {
	defer r.UI.Busy("Auditing")()
	r.audit.Read(ctx, rows)
	r.result.Now = r.audit.Client.Now()
	for i := range rows {
		rows[i].Redact(r.UI.Secrets.Text) // They go to standard output, which the UI does not redact.
	}
	return ctx.Err()
}

// print prints the rows. It returns an error if the result is incomplete.
func (r *auditRun) print(ctx context.Context) error {
	rows := r.result.Rows
	printErr := ui.PrintList(ctx, r.UI, rows, func() { r.result.Print(r.UI, r.CSV.Wanted()) })

	var failures []error
	var withGaps []string
	for _, row := range rows {
		if row.Err != nil {
			failures = append(failures, row.Err)
		} else if row.Triage != nil && len(row.NotChecked) > 0 {
			withGaps = append(withGaps, row.Problem())
		}
	}
	total := view.Count(len(rows), "account")
	if len(withGaps) > 0 {
		r.UI.Warn(fmt.Sprintf("%d of %s could not be checked in full; the first: %s", len(withGaps), total, withGaps[0]))
	}
	if r.listErr != nil {
		return fmt.Errorf("the audit is incomplete, because a list could not be read: %w", r.listErr)
	}
	if len(failures) > 0 {
		return fmt.Errorf("%d of %s could not be read; the first: %w", len(failures), total, failures[0])
	}
	return printErr
}
