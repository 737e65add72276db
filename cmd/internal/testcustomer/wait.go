package testcustomer

import (
	"context"
	"time"
)

// pollInterval is the pause between two looks.
const pollInterval = 500 * time.Millisecond

// WaitFor calls shows until it returns true or an error, or until limit has passed.
func WaitFor(ctx context.Context, limit time.Duration, shows func() (bool, error)) (bool, error) {
	deadline := time.Now().Add(limit)
	for {
		shown, err := shows()
		if shown || err != nil || !time.Now().Before(deadline) {
			return shown, err
		}
		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
			return false, ctx.Err()
		}
	}
}
