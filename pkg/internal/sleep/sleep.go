// Package sleep has a pause that ends with its context.
package sleep

import (
	"context"
	"time"
)

// For waits until d has passed. If ctx ends first, or has ended already, it returns ctx's error.
func For(ctx context.Context, d time.Duration) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
