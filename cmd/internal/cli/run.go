// Package cli is the root of gridauth's commands: their tree, the global flags,
// and the way from a command line to an exit code.
package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cli/menu"
	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/command/version"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/identity"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/auth"
	"gridauth/pkg/browser"
)

// Run runs a command line, and returns the exit code. If process has no
// version, it uses the one that Go recorded in the binary.
func Run(ctx context.Context, u *ui.UI, process env.Process, args []string) int {
	process.Version = version.Resolve(process.Version)
	process.Unlocked = new(identity.Memory)
	process.Offered = new(account.OfferedLogins)
	return execute(ctx, u, process, args, false).Exit
}

// Commands returns the command tree, for generating documents and completion scripts.
func Commands() *cobra.Command {
	root, _ := newRoot(ui.Silent(), env.Process{Version: version.Resolve("")}, nil, func(ask.Answers) {})
	return root
}

// execute runs a command line and shows its error. Escape goes back a question.
// In the menu, going back out of the command or answering no is not shown as an error.
func execute(ctx context.Context, u *ui.UI, process env.Process, args []string, inMenu bool) menu.Result {
	var (
		result menu.Result
		cmd    *cobra.Command
		f      *command.Factory
		shown  ui.Failure
	)
	process.Link = new(browser.Link)
	err := u.Retrace(func() (err error) {
		var root *cobra.Command
		root, f = newRoot(u, process, args, func(answers ask.Answers) { result.Answers = answers })
		cmd, err = dispatch(ctx, root, f, args)
		if f.Env.Ledger().Effects() > 0 {
			u.NoWayBack() // going back a question runs the command again, and would repeat the change
		}
		return err
	})
	ledger := f.Env.Ledger()
	err = failure.WithDoubt(ledger, err)
	if !inMenu {
		err = endOfferedLogins(ctx, u, process.Offered, err)
	}
	switch {
	case errors.Is(err, failure.ErrStopped):
		result.Exit = failure.ExitInterrupted
	case inMenu && ctx.Err() == nil && failure.Cancelled(err) && failure.Outcome(ledger, err).NotDone():
		result.Exit = failure.ExitOther
		result.Cancelled = true
		result.Escaped = errors.Is(err, ui.ErrBack)
	case err != nil:
		result.Exit, shown = failure.Explain(ctx, f.Sources().WithLoginHint(ctx, err), failure.Command{
			Path:      cmd.CommandPath(),
			Scope:     f.Env.Scope(),
			Ledger:    ledger,
			Changes:   changesSomething(cmd),
			Unprinted: u.Err() != nil,
		})
		u.Fail(shown)
		result.Partial = failure.Outcome(ledger, err) == auth.Partial
	}
	process.Link.End(browserResult(u, ledger, err, shown))
	return result
}

// endOfferedLogins ends the logins that a command which ended in err has offered, and returns the error to show.
func endOfferedLogins(ctx context.Context, u *ui.UI, offered *account.OfferedLogins, err error) error {
	endErr := offered.End(ctx)
	if err != nil && endErr != nil {
		u.Warn(endErr.Error() + "; " + failure.Judge(endErr, cmdline.Scope{}).Hint)
	}
	return cmp.Or(err, endErr)
}

// dispatch runs the command that args name, and returns it.
func dispatch(ctx context.Context, root *cobra.Command, f *command.Factory, args []string) (*cobra.Command, error) {
	u := f.UI
	brokenPipe := make(chan os.Signal, 1)
	defer signal.Stop(brokenPipe)
	parsed := false // whether Cobra accepted the command line
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		parsed = true
		if changesSomething(cmd) {
			// Go ends a program that writes to a broken pipe, unless the signal is caught. A change
			// must not stop half way, or keep its outcome to itself, because nobody reads its output.
			signal.Notify(brokenPipe, syscall.SIGPIPE)
		}
		flags := f.Env.Flags()
		if err := u.Configure(flags.JSON, flags.JQ, flags.NoInput); err != nil {
			return err
		}
		if slices.Contains(args, cmdline.Placeholder) {
			return input.Errorf("%s stands for text that is not safe to paste; type that in its place", cmdline.Placeholder)
		}
		if err := checkRepeatedFlags(u, cmd, args); err != nil {
			return err
		}
		if cmd.Annotations[command.NoSettings] != "" {
			return nil
		}
		return flags.Check()
	}
	root.SetArgs(append([]string{}, args...)) // with nil, Cobra would read os.Args
	root.SetOut(u)
	root.SetErr(io.Discard)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return cmd, u.Err()
	}
	if !parsed {
		// Cobra may have stopped before it came to --json, but the error must still be JSON.
		_ = u.Configure(slices.ContainsFunc(args, isJSONFlag), "", true) // it fails only for a bad jq expression
		return cmd, asUsageError(err)
	}
	return cmd, err
}

func isJSONFlag(arg string) bool {
	if value, ok := strings.CutPrefix(arg, "--json="); ok {
		on, _ := strconv.ParseBool(value)
		return on
	}
	return arg == "--json" || strings.HasPrefix(arg, "--jq")
}

func asUsageError(err error) error {
	if _, ok := errors.AsType[*input.Error](err); ok {
		return err
	}
	return input.Errorf("%v", err)
}
