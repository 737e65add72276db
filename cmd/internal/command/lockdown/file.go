package lockdown

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"gridauth/cmd/internal/account/lockdown"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/statefile"
)

const (
	// lockWait lets a lockdown that is nearly over finish. One that waits for a person can take any time.
	lockWait = 3 * time.Second
	lockPoll = 20 * time.Millisecond
)

var errBusy = errors.New("another lockdown is under way")

// busy returns an [errBusy] that says more of the other lockdown.
func busy(detail string) error {
	return input.Errorf("%v, %s", errBusy, detail).WithCause(errBusy).
		WithHint("let it finish, or stop it; then run this again")
}

// A reportFile is a file that this run alone may write its report to.
type reportFile struct {
	path string
	// earlier is what it held, and savedAt is when that was written. Both are zero for a new file.
	earlier lockdown.Report
	savedAt time.Time

	lock *flock.Flock
}

// openFile locks a report's file, and reads it if it is there.
func openFile(ctx context.Context, path string) (*reportFile, error) {
	lock, err := lockBeside(ctx, path)
	if err != nil {
		return nil, err
	}
	f := &reportFile{path: path, lock: lock}
	f.earlier, f.savedAt, err = readReport(path)
	if err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

// readReport returns the report in a file, and when it was written. Both are zero if the file is absent or empty.
func readReport(path string) (lockdown.Report, time.Time, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) || (err == nil && info.Size() == 0) {
		return lockdown.Report{}, time.Time{}, nil
	}
	if err == nil && info.Size() > lockdown.MaxReport {
		return lockdown.Report{}, time.Time{}, lockdown.ErrNotAReport
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return lockdown.Report{}, time.Time{}, input.Errorf("cannot read the earlier report: %v", err).WithCause(err)
	}
	report, err := lockdown.ParseReport(data)
	return report, info.ModTime(), err
}

// lockBeside takes the lock of a report. It is a file in the same folder, which others who share the report can see.
func lockBeside(ctx context.Context, path string) (*flock.Flock, error) {
	waiting, cancel := context.WithTimeout(ctx, lockWait)
	defer cancel()
	lockPath := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock")
	for {
		lock := flock.New(lockPath)
		_, err := lock.TryLockContext(waiting, lockPoll)
		if errors.Is(err, context.DeadlineExceeded) {
			return nil, busy("and is writing " + path)
		}
		if err != nil {
			return nil, input.Errorf("cannot save the report: %v", err).WithCause(err)
		}
		// The last holder removes the file. If it did so just now, this lock is on a file that nobody else can find.
		locked, lockedErr := lock.Stat()
		current, currentErr := os.Stat(lockPath)
		if lockedErr == nil && currentErr == nil && os.SameFile(locked, current) {
			return lock, nil
		}
		_ = lock.Unlock()
	}
}

// close lets other lockdowns use the file, and leaves nothing beside it. f may be nil.
func (f *reportFile) close() {
	if f != nil {
		release(f.lock)
	}
}

// release gives a lock up, and removes its file. lock may be nil.
func release(lock *flock.Flock) {
	if lock == nil {
		return
	}
	err := os.Remove(lock.Path())
	_ = lock.Unlock()
	if err != nil {
		_ = os.Remove(lock.Path()) // Windows removes no file that is open
	}
}

// writeReport replaces the file at path with a report.
func writeReport(path string, r *lockdown.Report) error {
	document, err := ui.EncodeJSON(r)
	if err == nil {
		err = statefile.Replace(path, []byte(document))
	}
	if err != nil {
		return fmt.Errorf("cannot save the report: %w", err)
	}
	return nil
}
