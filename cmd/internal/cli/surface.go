package cli

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Surface lists all that a script can type under cmd: each command, alias and
// flag on a line of its own. A flag's line says whether it takes a value.
func Surface(cmd *cobra.Command) []string {
	path := cmd.CommandPath()
	lines := []string{path}
	for _, alias := range cmd.Aliases {
		lines = append(lines, path+" (alias "+alias+")")
	}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		value := ""
		if flag.NoOptDefVal == "" {
			value = " VALUE"
		}
		lines = append(lines, path+" --"+flag.Name+value)
		if flag.Shorthand != "" {
			lines = append(lines, path+" -"+flag.Shorthand+value)
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, Surface(sub)...)
	}
	return lines
}
