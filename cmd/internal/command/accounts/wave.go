package accounts

import (
	"context"
	"slices"
	"time"

	"gridauth/cmd/internal/command/accounts/audit"
	"gridauth/cmd/internal/deskfile"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
)

// A Wave is "accounts audit --since" for the menu, which wants the rows and not their printing.
type Wave struct {
	UI  *ui.UI
	Env *env.Env
	// File, Columns and Since are the values of the flags. With no File, every wallet is audited.
	File    string
	Columns []string
	Since   string

	run *auditRun
}

// Audit audits all of the wallets. An age in Since becomes the time that it meant, so that
// a later audit does not miss the start of the wave. After an error the result is as it was.
func (w *Wave) Audit(ctx context.Context) error {
	o := &auditOptions{
		UI:          w.UI,
		Grid:        w.Env.Grid,
		Choice:      deskfile.Choice{Columns: w.Columns},
		Since:       w.Since,
		HasSince:    true,
		Concurrency: defaultConcurrency,
	}
	if w.File != "" {
		o.Files = []string{w.File}
	}
	run, err := auditWallets(ctx, o)
	if err != nil {
		return err
	}
	if run.listErr != nil {
		w.UI.Warn("some customers may be missing, because a list could not be read: " + run.listErr.Error())
	}
	w.run = run
	w.Since = run.result.Since.UTC().Format(time.RFC3339)
	return nil
}

// Result returns the rows as they were last read.
func (w *Wave) Result() audit.Result { return w.run.result }

// ExamineAgain brings the rows of one wallet up to date.
func (w *Wave) ExamineAgain(ctx context.Context, of *audit.Row) error {
	if err := w.run.readLockdowns(ctx); err != nil {
		return err
	}
	rows := w.run.result.Rows
	for i := range rows {
		if !slices.Equal(rows[i].Flags(), of.Flags()) {
			continue
		}
		if err := w.run.read(ctx, rows[i:i+1]); err != nil {
			return err
		}
	}
	return nil
}

// Args returns the command that audits the same wallets from the same time.
func (w *Wave) Args() []string {
	args := []string{"accounts", "audit", "--since", w.Since}
	if w.File != "" {
		args = append(args, "--file", w.File)
	}
	for _, column := range w.Columns {
		args = append(args, "--column", column)
	}
	return args
}
