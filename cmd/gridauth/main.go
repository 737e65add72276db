// Gridauth manages the credentials and sessions of Lightspark Grid's Global Accounts.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"gridauth/cmd/internal/cli"
	"gridauth/cmd/internal/cli/early"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ui"
)

// version is set by the linker in a release.
var version string

func main() {
	early.Restore()
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) {
		// A terminal that is closed must leave no session behind. The shell and the
		// kernel each send a hang-up then, so this signal is caught until the end.
		endings = append(endings, syscall.SIGHUP)
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	// The first signal cancels ctx, so that the command can clean up.
	// After that, Ctrl-C or SIGTERM ends the process at once.
	context.AfterFunc(ctx, func() {
		stop()
		signal.Stop(interrupts)
	})

	u := ui.New(os.Stdin, os.Stdout, os.Stderr)
	exit := cli.Run(ctx, u, env.Process{Version: version}, os.Args[1:])

	// After Ctrl-C the script that ran gridauth must stop, even if the command got to its end.
	signal.Stop(interrupts)
	if len(interrupts) > 0 {
		stop()
		ui.DieOfInterrupt()
	}
	os.Exit(exit)
}
