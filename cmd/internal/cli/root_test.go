package cli

import (
	"errors"
	"strings"
	"testing"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/input"
)

func TestSuggestionsKeepTheirOrder(t *testing.T) {
	for range 20 {
		e, _ := errors.AsType[*input.Error](command.KnownSubcommand(Commands(), []string{"a"}))
		if !strings.HasSuffix(e.Hint, "gridauth accounts\ngridauth admins\ngridauth api") {
			t.Fatalf("got %q", e.Hint)
		}
	}
}
