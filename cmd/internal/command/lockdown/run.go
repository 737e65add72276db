package lockdown

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/account/examine"
	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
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
	files    files
	// findings are those of the last look.
	findings examine.Findings
	// freeze is nil unless the cards and agents are to be stopped.
	freeze *freeze
	// vouched are the signers that the user has said to keep, until the lockdown is agreed to.
	vouched []signers.Signer
	// codeMayBeElsewhere is set if --report continues a lockdown that came to its login on another machine.
	codeMayBeElsewhere bool
	// begun is set once the run has come to revoking.
	begun bool
	// savedSingly counts the saves that single removals have had.
	savedSingly int
	// unsaved is the first failure to save the report, of which the user has been told.
	unsaved error
}

func runLockdown(ctx context.Context, o *options, args []string) (_ ask.Answers, err error) {
	r := &run{options: o}
	defer r.files.close()
	r.flagsFor, err = o.Sources.Check(ctx)
	if err != nil {
		return nil, err
	}
	if o.NoLogin && (r.flagsFor != "" || o.LoginWith != "") {
		return nil, input.Errorf("--no-login cannot go with the flags of a login")
	}
	if o.Report != "" {
		r.files.named, err = openNamed(ctx, o.Report)
		if err != nil {
			return nil, err
		}
	}
	r.report = lockdown.NewReport(lockdown.Run{
		User:    account.User(),
		Started: time.Now(),
		DryRun:  o.DryRun,
		Redact:  o.UI.Secrets.Text,
	})

	r.account, err = o.Account(ctx)
	if err != nil {
		return nil, r.finish(ctx, err)
	}
	if err := r.startReport(ctx); err != nil {
		return nil, err
	}
	err = r.lockDown(ctx, args)
	if err == nil && !r.DryRun {
		r.account.RecordLockdown()
	}
	return r.answers, r.finish(ctx, err)
}

// setReason gives a reason to both the history and the report.
func (r *run) setReason(reason string) {
	r.account.Reason = reason
	r.report.Reason = r.UI.Secrets.Text(reason)
}

func (r *run) lockDown(ctx context.Context, args []string) error {
	if err := r.look(ctx); err != nil {
		if r.wantsFreeze() && r.mayGoAhead() && ctx.Err() == nil && !errors.Is(err, auth.ErrUnknownAccount) {
			// The cards and agents can be stopped whatever is wrong with the lists of signers.
			r.findSpenders(ctx)
			r.report.AddGap("cards", errors.New("one that only its delegated key names would have been missed"))
			r.startKeeping()
			r.stopSpenders(ctx)
			r.report.FreezePending = true
		}
		return err
	}
	if err := r.lockWallet(ctx); err != nil {
		return err
	}
	for _, address := range r.report.NewAddresses {
		r.UI.Warn("the customer has a new address since this lockdown began: " + address)
	}
	if err := r.askForReason(ctx); err != nil {
		return err
	}
	if r.UI.Interactive() {
		r.findings.Brief(r.UI, r.account)
	}
	targets, err := r.choose(ctx, args)
	if err != nil {
		return err
	}
	for _, name := range r.Keep {
		if err := r.report.Keep(name, targets); err != nil {
			return err
		}
	}
	targets, err = r.askAboutRecent(ctx, targets)
	if err != nil {
		return err
	}
	p, err := r.plan(targets)
	if err != nil {
		return err
	}
	if r.wantsFreeze() {
		r.findSpenders(ctx)
	} else if err := r.offerFreeze(ctx); err != nil {
		return err
	}
	if r.wantsFreeze() && r.mayGoAhead() {
		// The freeze needs no login, so it does not wait to see whether one can be had.
		r.agree(p)
		r.stopSpenders(ctx)
	}
	p, err = r.withSigner(ctx, p)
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

// mayGoAhead reports whether changes may be made with no further question.
func (r *run) mayGoAhead() bool { return r.Confirm.Yes() && !r.DryRun }

// look reads the wallet, and keeps the report in step with it.
func (r *run) look(ctx context.Context) error {
	// If the wallet's accounts cannot be listed, this one is still locked down, though the lockdown is not done.
	latest, err := examine.Account(ctx, r.account)
	r.report.Take(r.account.Ledger().Removals())
	if err == nil {
		r.findings = latest
		err = r.report.See(latest.Snapshot)
		r.report.SeeWallet(latest)
		if why := cmp.Or(latest.Err(examine.Accounts), latest.Err(examine.Contact)); err != nil && why != nil {
			err = fmt.Errorf("%w: %s", err, why.Error())
		}
	}
	r.saveProgress()
	return err
}

// seen returns the account at the last look.
func (r *run) seen() signers.Snapshot {
	return r.report.Seen()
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
	saveErr := r.save()
	var printErr error
	if r.begun || (r.freeze != nil && r.freeze.tried) {
		printErr = r.printReport(context.WithoutCancel(ctx))
		r.warnOfChangedCustomer()
	} else if r.report.SavedIn != "" && !failure.Cancelled(err) {
		r.UI.Notef("The report so far is in %s", r.report.SavedIn)
	}

	if err != nil {
		r.warnUnsaved(saveErr)
		return err
	}
	if saveErr != nil {
		return &ui.ResultError{Err: saveErr}
	}
	return printErr
}
