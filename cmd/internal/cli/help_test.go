package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// What the commands do is tested through the binary, in cmd/gridauth.

func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		walk(sub, visit)
	}
}

func TestHelpFitsAndItsExamplesAreReal(t *testing.T) {
	root := Commands()
	root.InitDefaultHelpCmd()
	walk(root, func(cmd *cobra.Command) {
		var help strings.Builder
		cmd.SetOut(&help)
		err := cmd.Help()
		if err != nil || !strings.Contains(help.String(), "Examples:\n") {
			t.Errorf("%s has no examples (%v)", cmd.CommandPath(), err)
		}
		for line := range strings.SplitSeq(help.String(), "\n") {
			if len(line) > helpWidth {
				t.Errorf("%s: too wide: %s", cmd.CommandPath(), line)
			}
		}
		for line := range strings.Lines(cmd.Example) {
			_, command, _ := strings.Cut(line, "gridauth ")
			command, _, _ = strings.Cut(command, "|")
			fresh := Commands()
			fresh.InitDefaultHelpCmd()
			found, rest, err := fresh.Find(strings.Fields(strings.TrimRight(command, ")\n")))
			if err == nil {
				err = found.ParseFlags(rest)
			}
			if err != nil || found.HasSubCommands() {
				t.Errorf("%s: the example %q is no command (%v)", cmd.CommandPath(), line, err)
			}
		}
	})
}
