package cli

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

func TestOnlyTheNamedCommandIsBuilt(t *testing.T) {
	built := func(line string) (surface []string, commands int) {
		root, _ := newRoot(ui.Silent(), env.Process{}, strings.Fields(line), func(ask.Answers) {})
		found, _, _ := root.Find(strings.Fields(line))
		return Surface(found), len(root.Commands())
	}
	all := Commands().Commands()
	for _, cmd := range all {
		if surface, n := built("--local --timeout 1s " + cmd.Name()); n != 1 || !slices.Equal(surface, Surface(cmd)) {
			t.Errorf("%s: built %d commands, with %q", cmd.Name(), n, surface)
		}
	}
	for _, line := range []string{"", "help login", "__complete login", "sessions list", "lgoin login", "--profile login", "--profile login credential list"} {
		if _, n := built(line); n != len(all) {
			t.Errorf("%q: built %d commands of %d", line, n, len(all))
		}
	}
}

func TestSuggestionsKeepTheirOrder(t *testing.T) {
	for range 20 {
		e, _ := errors.AsType[*input.Error](command.KnownSubcommand(Commands(), []string{"a"}))
		if !strings.HasSuffix(e.Hint, "gridauth accounts\ngridauth admins\ngridauth api") {
			t.Fatalf("got %q", e.Hint)
		}
	}
}
