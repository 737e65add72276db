package ask

import (
	"context"
	"errors"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// ErrDeclined reports a confirmation that was answered with no.
var ErrDeclined = errors.New("not confirmed, so stopping here")

type declined struct{ error }

func (d declined) Unwrap() error { return d.error }

// Declined marks an error that stands because the user turned down the way past it.
// A shell gets the error as it is. The menu takes it for a change of mind.
func Declined(err error) error { return declined{err} }

// ChangedMind reports an error that comes of going back or saying no.
func ChangedMind(err error) bool {
	_, turnedDown := errors.AsType[declined](err)
	return turnedDown || errors.Is(err, ErrDeclined) || errors.Is(err, ui.ErrBack)
}

// A Confirmer asks before something is done, unless --yes has answered.
type Confirmer struct {
	UI *ui.UI
	// Yes reports whether --yes was given.
	Yes func() bool
}

// Possible reports a confirmation that can be neither skipped nor asked for.
func (c Confirmer) Possible(what string) error {
	if c.Yes() || c.UI.Interactive() {
		return nil
	}
	return input.Errorf("%s needs confirmation, and there is no terminal to ask on", what).WithHint("confirm it with --yes")
}

// Ask shows facts, if there are any, and asks question. It gathers them only if
// there is someone to show them to.
func (c Confirmer) Ask(ctx context.Context, what, question string, facts func() []ui.Fact) error {
	if err := c.Possible(what); err != nil || c.Yes() {
		return err
	}
	if facts != nil {
		c.UI.Brief(facts())
	}
	return Agree(ctx, c.UI, question)
}

// Agree asks a question that --yes does not answer.
func Agree(ctx context.Context, u *ui.UI, question string) error {
	yes, err := u.Confirm(ctx, question)
	if err == nil && !yes {
		return ErrDeclined
	}
	return err
}
