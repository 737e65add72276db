package grid

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// A gateway can fail while Grid is still at work, so one look that finds
// nothing is not enough.
const (
	looks     = 3
	lookPause = 150 * time.Millisecond
)

// Resolve learns what became of a call that ended in err, by asking tookEffect
// to look at the account. It returns nil if the call took effect, an [Error] or
// a [Fault] that is [Unchanged] if it surely did not, and otherwise err. An error
// that is not [Lost] or [InFlight] is returned with no look.
func Resolve(ctx context.Context, err error, tookEffect func() (bool, error)) error {
	f, ok := errors.AsType[*Fault](err)
	if !ok || f.Outcome != Lost && f.Outcome != InFlight {
		return err
	}
	for look := range looks {
		if ctx.Err() != nil || !sleep(ctx, time.Duration(look)*lookPause) {
			return err
		}
		done, lookErr := tookEffect()
		if lookErr != nil {
			return fmt.Errorf("%w; then, on checking: %v", err, lookErr) //nolint:errorlint // Only the first error says what the call did.
		}
		if done {
			return nil
		}
	}
	if f.Outcome == InFlight {
		return fmt.Errorf("%w; the account shows no change yet", err)
	}
	if f.refusal != nil {
		return f.refusal
	}
	return &Fault{Err: fmt.Errorf("%w; the account shows that it did not take effect", f.Err)}
}
