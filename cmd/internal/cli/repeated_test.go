package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func TestOverriddenFlags(t *testing.T) {
	for line, want := range map[string]string{
		"--account a login --account=b --account c":                            "account",
		"api -d1 GET /x --data 2 --reason a --reason b":                        "data reason",
		"login --account a --account a":                                        "",
		"login --profile Work --profile work":                                  "",
		"login --base-url https://a.invalid/x --base-url https://a.invalid/x/": "",
		"login --sandbox --sandbox=1":                                          "",
		"login --local --local=false":                                          "local",
		"accounts audit --file a --file b":                                     "",
		"login --yes --yes=false":                                              "",
		"login --reason --account --account a":                                 "",
		"login --account a -- --account b":                                     "",
		"emulator reset --seed a --seed b":                                     "",
	} {
		args := strings.Fields(line)
		cmd, _, err := Commands().Find(args)
		if err != nil {
			t.Fatal(err)
		}
		cmd.InheritedFlags() // This adds them to cmd.Flags, as running it would.
		if got := strings.Join(overriddenFlags(cmd, args), " "); got != want {
			t.Errorf("%s: got %q, want %q", line, got, want)
		}
	}
}

func TestNoFlagDropsAValueInSilence(t *testing.T) {
	walk(Commands(), func(cmd *cobra.Command) {
		cmd.InheritedFlags()
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			_, keepsAll := flag.Value.(pflag.SliceValue)
			if keepsAll || flag.Value.Type() == "bool" {
				return
			}
			args := []string{"--" + flag.Name + "=1", "--" + flag.Name + "=2"}
			if !slices.Equal(overriddenFlags(cmd, args), []string{flag.Name}) {
				t.Errorf("%s --%s drops a value in silence", cmd.CommandPath(), flag.Name)
			}
		})
	})
}
