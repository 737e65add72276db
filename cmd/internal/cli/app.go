// Package cli is gridauth's commands, a file for each group. A command parses
// its input, calls pkg/, and prints through package ui.
package cli

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
)

// An app is one run of one command. What it needs is opened on first use.
type app struct {
	ui      *ui.UI
	version string
	root    *cobra.Command
	flags   globalFlags

	// cmd is the command that is running; nil while the command line is being checked.
	cmd *cobra.Command
	// completing marks a press of Tab, which reads and does nothing else.
	completing bool
	// check is the command that shows whether this one took effect.
	check string
	// picked has the arguments that questions have stood in for.
	picked []string
	// failure is the message that the command failed with.
	failure string

	settings    *config.Settings
	keys        *keystore.Store
	client      *grid.Client
	account     *auth.Account
	customerID  string            // the account's, if known
	credentials []grid.Credential // the account's, as last listed
	secret      string
}

type globalFlags struct {
	customer, jq, reason      string
	json, yes, noInput, debug bool
	timeout                   time.Duration
}

// Run runs a command line, and returns the exit code. An empty version is taken
// from the build's own record.
func Run(ctx context.Context, u *ui.UI, version string, args []string) int {
	return newApp(u, version).run(ctx, args)
}

// Commands returns the command tree, for generating documents and completion scripts.
func Commands() *cobra.Command { return newApp(ui.Silent(), "").root }

func newApp(u *ui.UI, version string) *app {
	a := &app{ui: u, version: resolveVersion(version)}
	a.root = a.rootCommand()
	return a
}

func (a *app) run(ctx context.Context, args []string) int {
	a.root.SetArgs(append([]string{}, args...)) // with nil, Cobra would read os.Args
	a.root.SetOut(a.ui)
	a.root.SetErr(io.Discard)
	cmd, err := a.root.ExecuteContextC(ctx)
	if err == nil {
		err = a.ui.Err()
	} else if a.cmd == nil {
		// The command line was refused, perhaps before --json was reached.
		asJSON := slices.ContainsFunc(args, func(arg string) bool { return arg == "--json" || strings.HasPrefix(arg, "--jq") })
		_ = a.ui.Configure(asJSON, "", true) // only an expression can be wrong
		if _, ok := errors.AsType[*input.Error](err); !ok {
			err = input.Errorf("%v", err)
		}
	}
	if err == nil {
		return exitOK
	} else if errors.Is(err, errStopped) {
		return exitInterrupted
	}
	exit, failure := a.explain(ctx, cmd, err)
	a.ui.Fail(failure)
	a.failure = failure.Message
	return exit
}

const maxReason = 500

// action makes a command's RunE. It applies the global flags first.
func (a *app) action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		f := a.flags
		if err := a.ui.Configure(f.json, f.jq, f.noInput); err != nil {
			return err
		}
		switch {
		case f.timeout <= 0:
			return input.Errorf("--timeout must be more than zero")
		case len(f.reason) > maxReason:
			return input.Errorf("--reason is longer than the limit of %d bytes", maxReason)
		case a.given("customer") && a.given(config.KeyAccount):
			return input.Errorf("--account and --customer both name the account; give one")
		}
		// An unset shell variable must not quietly become the default account.
		for _, name := range []string{config.KeyAccount, "customer", config.KeyProfile, config.KeyBaseURL} {
			if a.given(name) && input.Trim(a.root.PersistentFlags().Lookup(name).Value.String()) == "" {
				return input.Errorf("--%s is empty", name)
			}
		}
		a.cmd = cmd
		return run(cmd.Context(), args)
	}
}

// given reports whether a global flag is on the command line.
func (a *app) given(name string) bool { return a.root.PersistentFlags().Changed(name) }

// within returns a command with the global flags of this run that it would need too.
func (a *app) within(command ...string) []string {
	names := []string{config.KeyProfile, config.KeyLocal, config.KeyBaseURL, config.KeySandbox, config.KeyKeystore, config.KeyKeyMode}
	if command[0] != "accounts" { // those look beyond one account
		names = append(names, config.KeyAccount, "customer")
	}
	var args []string
	for _, name := range names {
		switch flag := a.root.PersistentFlags().Lookup(name); {
		case !flag.Changed:
		case flag.Value.Type() != "bool":
			args = append(args, "--"+name, flag.Value.String())
		case flag.Value.String() == "true":
			args = append(args, "--"+name)
		default:
			args = append(args, "--"+name+"=false")
		}
	}
	return append(args, command...)
}

// suggest returns a command to run next, for the same environment and account.
func (a *app) suggest(command string) string {
	return commandLine(a.within(strings.Fields(command)...))
}

// commandLine returns args as they would be typed in a POSIX shell.
func commandLine(args []string) string {
	words := []string{"gridauth"}
	for _, arg := range args {
		if !shellSafe(arg) {
			arg = "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
		}
		words = append(words, arg)
	}
	return strings.Join(words, " ")
}

func shellSafe(word string) bool {
	return word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@+=:,./_-") == ""
}
