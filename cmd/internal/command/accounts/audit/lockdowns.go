package audit

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/history"
	"gridauth/cmd/internal/input"
)

// Lockdowns has the time at which a lockdown last finished, by the id of an account that it covered.
type Lockdowns map[string]time.Time

func (l Lockdowns) add(accountID string, finished time.Time) {
	if finished.After(l[accountID]) {
		l[accountID] = finished
	}
}

// AddHistory adds the lockdowns that this machine has finished on the Grid at baseURL.
func (l Lockdowns) AddHistory(entries []history.Entry, baseURL string) {
	for _, e := range entries {
		if e.IsLockdown() && e.BaseURL == baseURL {
			l.add(e.AccountID, e.Time)
		}
	}
}

// AddReports adds the finished lockdowns of an environment that have a report in a folder.
// It passes over whatever else is there, and calls warn for a file that it could not read.
func (l Lockdowns) AddReports(ctx context.Context, dir, environment string, warn func(string)) error {
	dir, err := input.Path(dir)
	if err != nil {
		return err
	}
	// Opening a named pipe would wait for ever.
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return input.Errorf("--reports takes a folder, and %s is not one", dir)
	}
	files, err := os.ReadDir(dir)
	if err != nil {
		return input.Errorf("cannot read the folder of reports: %v", err)
	}
	for _, file := range files {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		report, err := readReport(ctx, filepath.Join(dir, file.Name()))
		if err != nil && !errors.Is(err, lockdown.ErrNotAReport) {
			warn("a lockdown may not be shown: " + err.Error())
		}
		if err == nil && report.Outcome == lockdown.Done && report.Environment == environment {
			for _, accountID := range append(report.AccountIDs, report.AccountID) {
				l.add(accountID, report.FinishedAt)
			}
		}
	}
	return nil
}

// readReport opens only an ordinary file of a size that a report could have.
func readReport(ctx context.Context, path string) (lockdown.Report, error) {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() > lockdown.MaxReport {
		return lockdown.Report{}, lockdown.ErrNotAReport
	}
	data, err := input.ReadFile(ctx, path, lockdown.MaxReport)
	if err != nil {
		return lockdown.Report{}, err
	}
	return lockdown.ParseReport(data)
}

// latest returns when a wallet with these accounts was last locked down, or zero if that was not since a time.
func (l Lockdowns) latest(accountIDs []string, since time.Time) time.Time {
	var last time.Time
	for _, id := range accountIDs {
		if l[id].After(last) && !l[id].Before(since) {
			last = l[id]
		}
	}
	return last
}
