package cli

import (
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// overriddenFlags returns the names of the flags that lost a value because args gives them again, with another.
// That is no error, since scripts add a flag to override a default. A switch has no value to lose.
func overriddenFlags(cmd *cobra.Command, args []string) []string {
	if cmd.DisableFlagParsing {
		return nil
	}
	var names []string
	values := map[string]string{}
	note := func(flag *pflag.Flag, value string) error {
		_, keepsAll := flag.Value.(pflag.SliceValue)
		if keepsAll || flag.Value.Type() == "bool" {
			return nil
		}
		earlier, given := values[flag.Name]
		if given && earlier != value && !slices.Contains(names, flag.Name) {
			names = append(names, flag.Name)
		}
		values[flag.Name] = value
		return nil
	}

	// This reads the command line a second time, and sets no flag.
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	set.AddFlagSet(cmd.Flags())
	_ = set.ParseAll(args, note) // Cobra has accepted these arguments.
	return names
}
