package account

import (
	"context"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// A Change is a command's own part of changing something.
type Change struct {
	// Confirm is for a change that always needs a confirmation, which must name the customer.
	Confirm func() error
	// Question is for any other. It is asked in production, if nothing but a saved
	// default says whose account this is. Facts, which may be nil, are shown above it.
	Question string
	Facts    func() []ui.Fact
	// Routine marks a code, a login, a refresh or a logout. With no terminal to
	// ask Question on, it goes ahead, while any other change needs --yes.
	Routine bool

	// Do makes the change. Its outcome is in the ledger, and its error says why.
	Do func() error
	// Check is the command that shows whether the change took effect.
	Check string
}

// A Path is the way that every change goes:
//
//	name the customer → confirm → record and sign → look at the account → report
//
// Package auth does the two steps in the middle, inside [Change.Do].
type Path struct {
	Confirmer ask.Confirmer
	// OfferLogin, if set, is given the error of a change that needs a session. It
	// returns nil once it has logged in, and then the change is tried again.
	OfferLogin func(context.Context, *Account, error) error
}

// Run takes a change along the path. a is nil for one that is about no account,
// and so has no customer to name and nothing to confirm.
func (p Path) Run(ctx context.Context, a *Account, c Change) error {
	if a == nil || p.OfferLogin == nil {
		return p.try(ctx, a, c)
	}
	effects := a.Ledger().Effects()
	err := p.try(ctx, a, c)
	if !failure.NoSession(err) || a.Ledger().Effects() > effects {
		return err
	}
	if err := p.OfferLogin(ctx, a, err); err != nil {
		return err
	}
	return p.try(ctx, a, c)
}

func (p Path) try(ctx context.Context, a *Account, c Change) error {
	if err := p.confirm(ctx, a, c); err != nil {
		return err
	}
	return failure.CheckWith(c.Do(), c.Check)
}

func (p Path) confirm(ctx context.Context, a *Account, c Change) (err error) {
	if a == nil {
		return nil
	}
	switch {
	case c.Confirm != nil:
		err = c.Confirm()
	case !a.MustConfirm || p.Confirmer.Yes():
	case !p.Confirmer.UI.Interactive() && c.Routine:
		return nil
	case !p.Confirmer.UI.Interactive():
		return input.Errorf("this is production, and only the saved default says whose account to change").
			WithHint("confirm it with --yes, or name the account: " + cmdline.Words(a.Scope.Account))
	default:
		err = p.Confirmer.Ask(ctx, "this change", c.Question, func() []ui.Fact {
			facts := a.Where(ctx)
			if c.Facts != nil {
				facts = append(facts, c.Facts()...)
			}
			return facts
		})
	}
	if err == nil {
		a.MustConfirm = false // a command asks once, however many changes it makes
	}
	return err
}
