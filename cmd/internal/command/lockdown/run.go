package lockdown

import (
	"cmp"
	"context"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/grid"
)

// A run is one run of the command.
type run struct {
	*options
	account *account.Account
	// flagsFor is the type of credential that the flags of a login are for, if they say.
	flagsFor grid.CredentialType
	answers  ask.Answers
	report   *lockdown.Report
	file     reportFile
	// seen is the account at the last look.
	seen signers.Snapshot
	// begun is set once the run has come to revoking.
	begun bool
}

func runLockdown(ctx context.Context, o *options, args []string) (ask.Answers, error) {
	flagsFor, err := o.Proof.Check(ctx)
	if err != nil {
		return nil, err
	}
	file, err := openReport(o.Report)
	if err != nil {
		return nil, err
	}
	r := &run{
		options:  o,
		flagsFor: flagsFor,
		report:   lockdown.NewReport(account.User(), time.Now()),
		file:     file,
	}
	r.account, err = o.Account(ctx)
	if err != nil {
		return nil, r.finish(ctx, err)
	}
	if err := r.startReport(); err != nil {
		return nil, err
	}
	err = r.lockDown(ctx, args)
	if err == nil && !r.DryRun {
		r.account.RecordLockdown()
	}
	return r.answers, r.finish(ctx, err)
}

func (r *run) startReport() error {
	r.report.AccountID = r.account.ID()
	r.report.Environment = r.account.Settings.Environment()
	if err := r.file.start(r.report, r.DryRun); err != nil {
		return err
	}
	r.setReason(cmp.Or(r.account.Reason, r.report.Reason))
	return nil
}

// setReason gives a reason to both the history and the report.
func (r *run) setReason(reason string) {
	r.account.Reason = reason
	r.report.Reason = r.UI.Secrets.Text(reason)
}

func (r *run) lockDown(ctx context.Context, args []string) error {
	if err := r.look(ctx); err != nil {
		return err
	}
	if err := r.askForReason(ctx); err != nil {
		return err
	}
	if r.UI.Interactive() {
		r.seen.Brief(r.UI, r.account)
	}
	targets, err := r.choose(ctx, args)
	if err != nil {
		return err
	}
	p, err := r.plan(ctx, targets)
	if err != nil {
		return err
	}
	if r.DryRun {
		return r.printDryRun(ctx, p)
	}

	// The plan has its own login, so the path offers none.
	path := account.Path{Confirmer: r.Confirm}
	return path.Run(ctx, r.account, account.Change{
		Confirm: func() error { return r.confirm(ctx, p) },
		Do: func() error {
			// If this run is killed, the next needs the first look, to tell what has appeared since.
			if err := r.file.save(r.report); err != nil {
				r.UI.Warn(err.Error())
			}
			return r.carryOut(ctx, p)
		},
	})
}

// look reads the account, and keeps the report in step with it.
func (r *run) look(ctx context.Context) error {
	latest, err := signers.Read(ctx, r.UI, r.account)
	if err != nil {
		return err
	}
	r.seen, err = r.report.See(r.seen, latest)
	return err
}

func (r *run) askForReason(ctx context.Context) error {
	if r.account.Reason != "" || !r.UI.Interactive() || r.DryRun || r.Confirm.Yes() {
		return nil
	}
	reason, err := r.UI.Text(ctx, "The ticket or reason, for the record; it may be empty", env.ParseReason)
	if err != nil {
		return err
	}
	if reason != "" {
		r.answers.Add("--"+env.KeyReason, reason)
	}
	r.setReason(reason)
	return nil
}

// finish prints and saves the report of a run that ended in err, and returns the command's error.
func (r *run) finish(ctx context.Context, err error) error {
	r.report.Finish(err, time.Now(), r.UI.Secrets.Text)
	var printErr error
	if r.begun {
		printErr = r.printReport(context.WithoutCancel(ctx))
	}
	saveErr := r.file.save(r.report)
	if saveErr != nil && err != nil {
		r.UI.Warn(saveErr.Error())
	}
	return cmp.Or(err, saveErr, printErr)
}
