package grid

import (
	"context"
	"errors"
	"fmt"

	"gridauth/pkg/internal/look"
)

// Resolve learns what became of a call that ended in err, by asking tookEffect
// to look at the account. It returns nil if the call took effect.
//
// Otherwise the outcome stays unknown, and the result wraps err. A look that
// finds no change proves nothing, since the request may still land.
//
// An error that is not [Lost] or [InFlight] is returned with no look.
func Resolve(ctx context.Context, err error, tookEffect func() (bool, error)) error {
	f, ok := errors.AsType[*Fault](err)
	if !ok || f.Outcome == Unchanged || f.Outcome == Unsettled {
		return err
	}
	done, lookErr := look.Until(ctx, tookEffect)
	switch {
	case done:
		return nil
	case ctx.Err() != nil:
		return err
	case lookErr != nil:
		return fmt.Errorf("%w; then, on checking: %s", err, lookErr.Error())
	default:
		return fmt.Errorf("%w; the account shows no change yet", err)
	}
}
