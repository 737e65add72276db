package emulator

import (
	"context"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/emulator"
	"gridauth/pkg/session"
)

type resetOptions struct {
	UI *ui.UI
	// Local opens the environment as --local would.
	Local func() (*env.Env, error)
	// Elsewhere is the environment as the command line has it, which may lead to a served emulator.
	Elsewhere *env.Env

	Settings settings
}

func newReset(f *command.Factory) *cobra.Command {
	o := &resetOptions{UI: f.UI, Local: f.Env.Local, Elsewhere: f.Env}
	cmd := &cobra.Command{
		Use:   "reset",
		Short: "Start the emulator behind --local afresh",
		Long: `Return the emulator behind --local to its ready account, with the settings given
here, and delete this machine's sessions, software keys and reports for it.

A served emulator has its own state, which "gridauth api POST /_emulator/reset"
resets. In a shell that points at one, this command needs --local.`,
		Example: `  gridauth emulator reset
  gridauth emulator reset --protocol latest --seed seed.yaml`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runReset(cmd.Context(), o) },
	}
	o.Settings.define(f, cmd)
	return cmd
}

// resetResult is what the command prints as JSON.
type resetResult struct {
	Protocol  emulator.Protocol `json:"protocol"`
	AccountID string            `json:"accountId"`
}

func runReset(ctx context.Context, o *resetOptions) error {
	if err := refuseIfServed(ctx, o.Elsewhere); err != nil {
		return err
	}
	local, err := o.Local()
	if err != nil {
		return err
	}
	machine, err := local.Machine(ctx)
	if err != nil {
		return err
	}
	e, err := o.Settings.start(ctx, machine.Emulator)
	if err != nil {
		return err
	}
	if err := e.Reset(ctx); err != nil {
		return err
	}
	// Any default but the ready account may name one that is now gone.
	if machine.Settings.Account != emulator.AccountID {
		if err := machine.Settings.SaveAccount(ctx, "", ""); err != nil {
			return err
		}
	}
	if err := deleteKeys(ctx, o, machine); err != nil {
		o.UI.Warn("some of the emulator's old keys, now worthless, could not be deleted: " + err.Error())
	}

	config := o.Settings.Config
	result := resetResult{Protocol: config.Protocol, AccountID: emulator.AccountID}
	return ui.Print(ctx, o.UI, result, func() {
		accounts := view.Count(config.Accounts, "account")
		if config.Seed != nil {
			accounts += " and those of " + strings.Join(o.Settings.SeedFiles, ", ")
		}
		o.UI.Donef("Reset the emulator behind --local: protocol %s, %s", config.Protocol, accounts)
	})
}

// deleteKeys deletes this machine's sessions and software keys for the emulator.
func deleteKeys(ctx context.Context, o *resetOptions, machine *env.Machine) error {
	dirs := machine.Settings.Dirs
	sessions := session.NewStore(dirs.Sessions(), machine.Settings.BaseURL, emulator.ClientID, machine.Keys, o.UI.Warn)
	return errors.Join(
		sessions.Clear(ctx),
		machine.Passkeys().ForgetAll(ctx),
		machine.Wallets().ForgetAll(ctx),
		os.RemoveAll(dirs.Lockdowns(true)),
		os.RemoveAll(dirs.Keys(true)), // This removes a forgotten passphrase too.
	)
}

// refuseIfServed stops a user whose other commands go to a served emulator, since they may mean that one.
func refuseIfServed(ctx context.Context, e *env.Env) error {
	machine, err := e.Machine(ctx)
	if err != nil {
		machine, err = e.WithoutProfile() // the settings may disagree, and yet the variables point at it
	}
	if err != nil || machine.Settings.Local || machine.Settings.API.ClientID != emulator.ClientID {
		return nil //nolint:nilerr // A setting that matters to the reset is reported when it is read for that.
	}
	const message = "the settings from %s point at a served emulator, but this command resets the one on disk"
	return input.Errorf(message, machine.Settings.API.Source).
		WithHint("to reset the served one: " + e.Suggest("api POST /_emulator/reset") +
			"\nto reset the one on disk: gridauth --local emulator reset")
}
