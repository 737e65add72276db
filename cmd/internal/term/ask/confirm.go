package ask

import (
	"context"
	"errors"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
)

// ErrDeclined reports a confirmation that was answered with no.
var ErrDeclined = errors.New("not confirmed, so stopping here")

// A declinedError is an error that was marked by [Declined].
type declinedError struct {
	error
}

func (d declinedError) Unwrap() error { return d.error }

// Declined marks an error for which the user was offered a remedy, and said no.
// On the command line the error is shown as usual. The menu treats it as a cancellation.
func Declined(err error) error {
	return declinedError{error: err}
}

// ChangedMind reports whether err means that the user went back or said no.
func ChangedMind(err error) bool {
	if _, ok := errors.AsType[declinedError](err); ok {
		return true
	}
	return errors.Is(err, ErrDeclined) || errors.Is(err, ui.ErrBack)
}

// A Confirmer asks before something is done, unless --yes was given.
type Confirmer struct {
	UI *ui.UI
	// Yes reports whether --yes was given.
	Yes func() bool
}

// Possible returns an error if there is no way to confirm: neither --yes nor a terminal to ask on.
func (c Confirmer) Possible(what string) error {
	if c.Yes() || c.UI.Interactive() {
		return nil
	}
	return input.Errorf("%s needs confirmation, and there is no terminal to ask on", what).
		WithHint("confirm it with --yes")
}

// Ask shows facts and asks question. facts may be nil, and is not called under --yes.
func (c Confirmer) Ask(ctx context.Context, what, question string, facts func() []ui.Fact) error {
	if c.Yes() {
		return nil
	}
	if err := c.Possible(what); err != nil {
		return err
	}
	if facts != nil {
		c.UI.Brief(facts())
	}
	return Agree(ctx, c.UI, question)
}

// Agree asks a question even if --yes was given. It returns [ErrDeclined] if the answer is no.
func Agree(ctx context.Context, u *ui.UI, question string) error {
	yes, err := u.Confirm(ctx, question)
	if err != nil {
		return err
	}
	if !yes {
		return ErrDeclined
	}
	return nil
}
