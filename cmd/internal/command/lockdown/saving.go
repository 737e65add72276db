package lockdown

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/gofrs/flock"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/account/signers"
	"gridauth/cmd/internal/input"
)

// mostSavedSingly is how many removals are each saved as they happen. A save
// rewrites the whole report, so past that it is saved only at each look.
const mostSavedSingly = 100

// files are where a run saves its report. Either file is nil if there is none.
type files struct {
	// named is the one that --report names.
	named *reportFile
	// kept is the one in the state folder. It is written once keeping is set: when the lockdown has been agreed to.
	kept    *reportFile
	keeping bool
	shelf   shelf
	// walletLock is nil in a dry run, or if the state folder cannot be written.
	walletLock *flock.Flock
}

func (f *files) close() {
	f.named.close()
	f.kept.close()
	release(f.walletLock)
}

// startReport continues the wallet's unfinished lockdown, if it has one. It saves
// the report at once, so that even a run that is killed leaves one.
func (r *run) startReport(ctx context.Context) error {
	report := r.report
	report.AccountID = r.account.ID()
	report.Environment = r.account.Settings.Environment()
	var named lockdown.Report
	if r.files.named != nil {
		named = r.files.named.earlier
		if err := report.CheckFile(named); err != nil {
			return refuseFile(r.files.named.path, err)
		}
	}
	kept, err := r.openKept(ctx)
	if err != nil {
		return err
	}

	if r.continuesKept(kept) {
		report.Continue(kept)
		r.files.keeping = true
		r.UI.Notef("Going on with the lockdown that began at %s.", kept.StartedAt.Local().Format(lockdown.TimeLayout))
	} else {
		report.Continue(named)
		beganElsewhere := named.IsUnderWay() && !kept.StartedAt.Equal(named.StartedAt)
		r.codeMayBeElsewhere = beganElsewhere && named.LoginWith != ""
	}
	r.account.Recall(signers.AsLists(report.Remaining))
	for _, e := range report.Failed { // it may be newer than the last look
		r.account.Recall(signers.AsLists([]signers.Signer{e.Signer}))
	}
	r.setReason(cmp.Or(r.account.Reason, report.Reason))
	r.leaveNamedIfNeeded(named)

	if r.files.named != nil {
		report.SavedAs = r.files.named.path
		if err := writeReport(report.SavedAs, report); err != nil {
			return input.Errorf("%v", err).WithCause(err)
		}
	}
	return nil
}

// openKept returns the unfinished report of the wallet in the state folder, which is empty if there is none.
func (r *run) openKept(ctx context.Context) (lockdown.Report, error) {
	r.files.shelf = newShelf(r.account.Settings)
	if r.DryRun {
		return r.readKept(), nil
	}
	kept, err := r.files.shelf.open(ctx, r.report, r.UI.Warn)
	if errors.Is(err, errBusy) {
		return lockdown.Report{}, err
	}
	if err != nil {
		kept.close()
		r.unsaved = err // which is no reason to leave a thief in the account
		r.UI.Warn(err.Error())
		return r.readKept(), nil
	}
	r.files.kept = kept
	return kept.earlier, nil
}

// lockWallet keeps out other lockdowns of the wallet, whichever of its accounts they name.
// Call it after the first look, which finds the customer.
func (r *run) lockWallet(ctx context.Context) error {
	if r.files.kept == nil {
		return nil
	}
	var err error
	r.files.walletLock, err = r.files.shelf.lock(ctx, cmp.Or(r.account.CustomerID(), r.account.ID()))
	if errors.Is(err, errBusy) {
		return busy("of the same wallet")
	}
	r.warnUnsaved(err) // which is no reason to leave a thief in the account
	return nil
}

// readKept is [run.openKept] for a run that will not write the report. It does without one that cannot be read.
func (r *run) readKept() lockdown.Report {
	kept, _, _ := readReport(r.files.shelf.pathFor(r.report))
	if kept.HasLapsed(time.Now()) {
		return lockdown.Report{}
	}
	return kept
}

// continuesKept reports whether to go on from kept, rather than from what --report names.
func (r *run) continuesKept(kept lockdown.Report) bool {
	named := r.files.named
	switch {
	case !kept.IsUnderWay():
		return false
	case named == nil:
		return true
	case named.earlier.Outcome == lockdown.Done:
		return !kept.StartedAt.Equal(named.earlier.StartedAt) // or a colleague has finished it
	case named.earlier.IsUnderWay() && r.report.IsOfWallet(named.earlier):
		// If they are copies of one lockdown, a run without --report may have added to the kept one.
		isNewer := r.files.kept != nil && r.files.kept.savedAt.After(named.savedAt)
		return isNewer && kept.StartedAt.Equal(named.earlier.StartedAt)
	default:
		// A new file in place of the one that was named before starts a new lockdown.
		return kept.SavedAs == "" || kept.SavedAs == named.path
	}
}

// leaveNamedIfNeeded gives up the file that --report names, if this run must not change what it says.
func (r *run) leaveNamedIfNeeded(named lockdown.Report) {
	switch {
	case named.Outcome == lockdown.Done:
		r.UI.Warn(r.files.named.path + " is the record of a finished lockdown, so it is left as it is")
	case r.DryRun && named.IsUnderWay() && r.report.IsOfWallet(named):
		r.UI.Warn(r.files.named.path + " is the report of an unfinished lockdown, so this dry run is not saved in it")
	default:
		return
	}
	r.files.named.close()
	r.files.named = nil
}

// startKeeping is called once the lockdown has been agreed to. From then on the state folder has its report.
func (r *run) startKeeping() {
	f := &r.files
	replacesAnother := f.kept != nil && f.kept.earlier.IsUnderWay() && !f.kept.earlier.StartedAt.Equal(r.report.StartedAt)
	if !f.keeping && replacesAnother {
		r.warnUnsaved(f.shelf.putAway(f.kept))
	}
	f.keeping = true
	r.saveProgress()
}

// save writes the report as it stands to its files.
func (r *run) save() error {
	f := &r.files
	var keptErr, namedErr error
	switch {
	case f.kept == nil || !f.keeping:
	case r.report.Outcome == lockdown.Done:
		keptErr = f.shelf.finish(f.kept, r.report)
	default:
		r.report.SavedIn = f.kept.path
		keptErr = writeReport(f.kept.path, r.report)
	}
	// A run that found no account has nothing to add to an earlier report.
	if f.named != nil && (r.report.AccountID != "" || f.named.earlier.AccountID == "") {
		namedErr = writeReport(f.named.path, r.report)
	}
	return cmp.Or(namedErr, keptErr)
}

// saveProgress saves the report for the run that follows if this one is killed.
func (r *run) saveProgress() { r.warnUnsaved(r.save()) }

// saveRemoval is called when the ledger changes, so that the report is true even in the middle of a step.
func (r *run) saveRemoval() {
	if r.savedSingly < 2*mostSavedSingly { // each removal is saved when it is sent, and when it is seen
		r.savedSingly++
		r.report.Take(r.account.Ledger().Removals())
		r.saveProgress()
	}
}

// warnUnsaved tells once of a failure to save, which is no reason to leave a thief in the account.
func (r *run) warnUnsaved(err error) {
	if err != nil && r.unsaved == nil {
		r.unsaved = err
		r.UI.Warn(err.Error())
	}
}
