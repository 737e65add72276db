package auth

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gridauth/pkg/internal/look"
)

// A removal has two halves. [signing.remove] sends the request, and leaves its entry unknown.
// [confirm] then reads the list, once for all that have been sent, and the ledger does the rest.

// remove sends the removal of a credential, an administrator, a delegated key or a session.
func (s *signing) remove(ctx context.Context, c change) *entry {
	if c.send == nil {
		c.send = func() error { return c.removal.ask(ctx, s.stamp) }
	}
	err := s.run(ctx, c)
	e := s.entry
	if err != nil && !e.removal.isGone() {
		e.removal.reply = err // which may by now say more, such as that a login is missing
		s.account.ledger.weigh(e)
	}
	return e
}

// confirm calls read, which reads a list, until the entries want no more proof or it has been read three times.
func confirm(ctx context.Context, entries []*entry, read func() error) error {
	_, err := look.Until(ctx, func() (bool, error) {
		err := read()
		return !slices.ContainsFunc(entries, func(e *entry) bool { return e.removal.wantsProof() }), err
	})
	return err
}

// tellAlsoGone names what left the account's list during a removal, and was not a
// target. The payload has only Turnkey's ids, so this is the one way to notice that
// a stamp was spent on something else.
func (a *Account) tellAlsoGone(targets []*entry, others []string) {
	if len(others) == 0 {
		return
	}
	what := targets[0].Target
	if len(targets) > 1 {
		what = fmt.Sprintf("%s and %d more", what, len(targets)-1)
	}
	const message = "during the revoking of %s, this also left the account's list: %s"
	a.config.Notify(fmt.Sprintf(message, what, strings.Join(others, ", ")))
}

func allDone(entries []*entry) bool {
	return !slices.ContainsFunc(entries, func(e *entry) bool { return e.Outcome != Done })
}
