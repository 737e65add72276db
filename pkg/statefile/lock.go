package statefile

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	// lockWait outlasts a queue of processes that each hold the lock for an
	// exchange with Grid, yet ends the wait for one that was suspended.
	lockWait = time.Minute
	lockPoll = 5 * time.Millisecond
)

// Lock excludes other writers of path, in this process or another, until
// unlock is called or the process ends. It waits a minute at most.
func Lock(ctx context.Context, path string) (unlock func(), err error) {
	if err := makeDir(filepath.Dir(path)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, lockWait)
	defer cancel()
	lock := flock.New(path+".lock", flock.SetPermissions(0o600))
	if _, err := lock.TryLockContext(ctx, lockPoll); errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("another process is still using %s", path)
	} else if err != nil {
		return nil, fmt.Errorf("locking %s: %w", path, err)
	}
	return func() { _ = lock.Unlock() }, nil
}
