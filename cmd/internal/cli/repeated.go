package cli

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// checkRepeatedFlags deals with each flag that takes one value and is given several. If it names what the
// command acts on, that is an error. Any other uses the last, since scripts add a flag to override a default.
func checkRepeatedFlags(u *ui.UI, cmd *cobra.Command, args []string) error {
	for _, name := range overriddenFlags(cmd, args) {
		if namesTarget(name) {
			return input.Errorf("--%s is given twice, with different values", name).
				WithHint("leave one out; a command acts on only one")
		}
		u.WarnOnce("--" + name + " takes one value, and was given several; only the last is used")
	}
	return nil
}

// namesTarget reports whether a flag says which Grid, which customer, whose identity or what to sign.
func namesTarget(name string) bool {
	switch name {
	case "profile", "base-url", "local", "sandbox", "client-id",
		"account", "customer", "search",
		"email", "phone", "address", "public-key", "login-with",
		"issuer", "sandbox-subject", "token-file", "token-command", "signer-command", "authenticator-command",
		"file":
		return true
	default:
		return false
	}
}

// overriddenFlags returns the names of the flags that lost a value because args gives them again, with another.
// A switch has no value to lose, unless it names a target.
func overriddenFlags(cmd *cobra.Command, args []string) []string {
	if cmd.DisableFlagParsing {
		return nil
	}
	var names []string
	values := map[string]string{}
	note := func(flag *pflag.Flag, written string) error {
		_, keepsAll := flag.Value.(pflag.SliceValue)
		if keepsAll || flag.Value.Type() == "bool" && !namesTarget(flag.Name) {
			return nil
		}
		value := meaning(flag.Name, written)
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

// meaning returns the same text for two spellings of one value of a flag.
func meaning(name, written string) string {
	switch name {
	case "local", "sandbox":
		on, _ := strconv.ParseBool(written) // Cobra has accepted it.
		return strconv.FormatBool(on)
	case "profile":
		return strings.ToLower(input.Trim(written))
	case "account":
		if id, err := input.ID(input.Account, written); err == nil {
			return id
		}
	case "base-url":
		if url, err := grid.ParseBaseURL(written); err == nil {
			return url
		}
	}
	return written
}
