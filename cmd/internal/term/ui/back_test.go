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
		keys := c.keys
		var asked []string
		err := u.Retrace(func() error {
			for question := range strings.FieldsSeq(c.command) {
				if question == "!" {
					u.NoWayBack()
					continue
				}
				_, err := u.answers.replayOrAsk(question, alwaysValid, func(answer) (answer, error) {
					key := keys[0]
					keys = keys[1:]
					asked = append(asked, question)
					if key == '<' {
						return answer{}, ErrBack
					}
					return answer{askAgain: question == "yes"}, nil
				})
				if err != nil {
					return err
				}
			}
			return nil
		})
		got := strings.Join(asked, " ")
		if got != c.asked || errors.Is(err, ErrBack) != strings.HasSuffix(c.keys, "<") {
			t.Errorf("%q with %q asked %q, and returned %v", c.command, c.keys, got, err)
		}
	}
}
