// Package look reads an account until it shows something.
//
// One read proves little. Grid may still be at work on a request whose reply
// was lost, and a list may lag behind a change that has been made.
package look

import (
	"context"
	"time"

	"gridauth/pkg/internal/sleep"
)

const (
	// Tries is how many reads [Until] makes at most.
	Tries = 3
	pause = 150 * time.Millisecond
)

// Until calls shows up to three times, with a growing pause, and reports whether
// it ever returned true. It stops at the first error, and when ctx ends.
func Until(ctx context.Context, shows func() (bool, error)) (bool, error) {
	for try := range Tries {
		if err := sleep.For(ctx, time.Duration(try)*pause); err != nil {
			return false, err
		}
		seen, err := shows()
		if err != nil {
			return false, err
		}
		if seen {
			return true, nil
		}
	}
	return false, nil
}
