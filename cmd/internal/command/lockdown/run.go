package lockdown

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"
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
	// begun is set once the run has come to revoking.
	begun bool
	// warnedUnsaved is set once the user knows that the report cannot be saved.
	warnedUnsaved bool
}

func runLockdown(ctx context.Context, o *options, args []string) (ask.Answers, error) {
	// Go ends a program that writes to a broken pipe, unless the signal is caught.
	// A lockdown must not stop half way because nobody is reading its output.
	brokenPipe := make(chan os.Signal, 1)
	signal.Notify(brokenPipe, syscall.SIGPIPE)
	defer signal.Stop(brokenPipe)

	flagsFor, err := o.Sources.Check(ctx)
	if err != nil {
		return nil, err
	}
	file, err := openReport(o.Report)
	if err != nil {
		return nil, err
	}
	report := lockdown.NewReport(lockdown.Run{
		User:    account.User(),
		Started: time.Now(),
		DryRun:  o.DryRun,
		Redact:  o.UI.Secrets.Text,
	})
	r := &run{options: o, flagsFor: flagsFor, report: report, file: file}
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
	if err := r.file.start(r.report); err != nil {
		return err
	}
	if !r.report.ReplacesEarlier() {
		r.UI.Warn(r.file.path + " is the report of an unfinished lockdown, so this dry run is not saved in it")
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
	for _, address := range r.report.NewAddresses {
		r.UI.Warn("the customer has a new address since this lockdown began: " + address)
	}
	if err := r.askForReason(ctx); err != nil {
		return err
	}
	if r.UI.Interactive() {
		r.seen().Brief(r.UI, r.account)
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
		Do:      func() error { return r.carryOut(ctx, p) },
	})
}

// look reads the wallet, and keeps the report in step with it.
func (r *run) look(ctx context.Context) error {
	// If the wallet's accounts cannot be listed, this one is still locked down, though the lockdown is not done.
	accounts, walletErr := r.account.Wallet(ctx)
	latest, err := signers.ReadKnown(ctx, r.UI, r.account)
	if err != nil {
		return err
	}
	if walletErr != nil {
		r.UI.Warn("the wallet's other accounts could not be listed: " + walletErr.Error())
	}
	latest.Accounts = accounts
	err = r.report.See(latest)
	r.saveProgress()
	return err
}

// seen returns the account at the last look.
func (r *run) seen() signers.Snapshot {
	return r.report.Seen()
}

// saveProgress saves the report as it stands, for the run that follows if this
// one is killed. A failure is no reason to leave a thief in the account.
func (r *run) saveProgress() {
	err := r.file.save(r.report)
	if err != nil && !r.warnedUnsaved {
		r.warnedUnsaved = true
		r.UI.Warn(err.Error())
	}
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
		r.answers.AddFlag("--"+env.KeyReason, reason)
	}
	r.setReason(reason)
	return nil
}

// finish saves and prints the report of a run that ended in err, and returns the command's error.
func (r *run) finish(ctx context.Context, err error) error {
	r.report.Finish(err, time.Now())
	// The file comes first, since printing can block or fail.
	saveErr := r.file.save(r.report)
	var printErr error
	if r.begun {
		printErr = r.printReport(context.WithoutCancel(ctx))
		if saveErr == nil && r.file.path != "" && r.UI.Interactive() {
			r.UI.Notef("The report is saved in %s", r.file.path)
		}
	}

	if err != nil {
		if saveErr != nil {
			r.UI.Warn(saveErr.Error())
		}
		return err
	}
	reportErr := cmp.Or(saveErr, printErr)
	if reportErr != nil && r.begun {
		return fmt.Errorf("the lockdown is done, but: %w", reportErr)
	}
	return reportErr
}
