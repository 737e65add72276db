package cli

import (
	"strings"
	"testing"
)

func TestEachChangingCommandExists(t *testing.T) {
	for _, name := range changingCommands() {
		cmd, rest, err := Commands().Find(strings.Fields(name))
		if err != nil || len(rest) > 0 || !changesSomething(cmd) {
			t.Errorf("%s is no command", name)
		}
	}
}
