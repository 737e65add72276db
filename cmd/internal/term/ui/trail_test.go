package ui

import (
	"errors"
	"strings"
	"testing"
)

func TestRetrace(t *testing.T) {
	// In a command, "yes" is a confirmation and "!" a request that changes something. Of the keys, "<" is Escape.
	for _, c := range []struct{ command, keys, asked string }{
		{"a b c", "..<<...", "a b c b a b c"},
		{"a b", ".<<", "a b a"},
		{"a ! b c", "..<", "a b c"},
		{"a yes b c", "...<...", "a yes b c yes b c"},
		{"a a b", "..<<", "a a b a"},
	} {
		u, _ := piped()
		keys, asked := c.keys, []string{}
		err := u.Retrace(func() error {
			for question := range strings.FieldsSeq(c.command) {
				if question == "!" {
					u.NoWayBack()
				} else if err := u.trail.follow(question, func(step) bool { return true }, func(step) (step, error) {
					key := keys[0]
					if keys, asked = keys[1:], append(asked, question); key == '<' {
						return step{}, ErrBack
					}
					return step{consent: question == "yes"}, nil
				}); err != nil {
					return err
				}
			}
			return nil
		})
		if got := strings.Join(asked, " "); got != c.asked || errors.Is(err, ErrBack) != strings.HasSuffix(c.keys, "<") {
			t.Errorf("%q with %q asked %q, and returned %v", c.command, c.keys, got, err)
		}
	}
}
