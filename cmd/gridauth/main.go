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
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	// The first signal lets a command put things in order. A second ends it at once.
	context.AfterFunc(ctx, func() {
		stop()
		signal.Stop(interrupts)
	})
	exit := cli.Run(ctx, ui.New(os.Stdin, os.Stdout, os.Stderr), env.Process{Version: version}, os.Args[1:])
	// Even a command that got to its end must not let the script around it go on.
	if signal.Stop(interrupts); len(interrupts) > 0 {
		stop()
		ui.DieOfInterrupt()
	}
	os.Exit(exit)
}
