// Package cli is the root of gridauth's commands: their tree, the global flags,
// and the way from a command line to an exit code.
package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/menu"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/command/version"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

// Run runs a command line, and returns the exit code. If the process has no
// version, that is taken from the build's own record.
func Run(ctx context.Context, u *ui.UI, process env.Process, args []string) int {
	process.Version = version.Resolve(process.Version)
	return execute(ctx, u, process, args, false).Exit
}

// Commands returns the command tree, for generating documents and completion scripts.
func Commands() *cobra.Command {
	root, _ := newRoot(ui.Silent(), env.Process{Version: version.Resolve("")}, func(ask.Answers) {})
	return root
}

// execute runs a command line, in which Escape goes back a question. A shell is
// told of every error, but the menu not of a change of mind.
func execute(ctx context.Context, u *ui.UI, process env.Process, args []string, inMenu bool) (result menu.Result) {
	var (
		cmd *cobra.Command
		f   *command.Factory
	)
	err := u.Retrace(func() (err error) {
		var root *cobra.Command
		root, f = newRoot(u, process, func(answers ask.Answers) { result.Answers = answers })
		cmd, err = dispatch(ctx, root, f, args)
		return err
	})
	switch {
	case errors.Is(err, failure.ErrStopped):
		result.Exit = failure.ExitInterrupted
	case inMenu && ctx.Err() == nil && failure.Cancelled(err):
		result.Exit, result.Cancelled, result.Escaped = failure.ExitOther, true, errors.Is(err, ui.ErrBack)
	case err != nil:
		exit, shown := failure.Explain(ctx, f.Proof().WithLoginHint(ctx, err), cmd.CommandPath(), f.Env.Scope())
		u.Fail(shown)
		result.Exit = exit
	}
	return result
}

// dispatch runs the command that args name, and returns it.
func dispatch(ctx context.Context, root *cobra.Command, f *command.Factory, args []string) (*cobra.Command, error) {
	u, started := f.UI, false
	root.PersistentPreRunE = func(*cobra.Command, []string) error {
		flags := f.Env.Flags()
		started = true
		return cmp.Or(u.Configure(flags.JSON, flags.JQ, flags.NoInput), flags.Check())
	}
	root.SetArgs(append([]string{}, args...)) // with nil, Cobra would read os.Args
	root.SetOut(u)
	root.SetErr(io.Discard)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		err = u.Err()
	} else if !started {
		err = refused(u, args, err)
	}
	return cmd, err
}

// refused is the error of a command line that Cobra did not take, perhaps before it came to --json.
func refused(u *ui.UI, args []string, err error) error {
	asJSON := slices.ContainsFunc(args, func(arg string) bool { return arg == "--json" || strings.HasPrefix(arg, "--jq") })
	_ = u.Configure(asJSON, "", true) // only an expression can be wrong
	if _, ok := errors.AsType[*input.Error](err); !ok {
		return input.Errorf("%v", err)
	}
	return err
}
