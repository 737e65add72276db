// Package emulator is "gridauth emulator".
package emulator

import (
	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ask"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/emulator"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("emulator", "Run a local Grid", newServe(f), newReset(f))
}

// addSettings defines the flags that say how an emulator starts.
func addSettings(cmd *cobra.Command, c *emulator.Config) {
	f := cmd.Flags()
	f.StringVar((*string)(&c.Protocol), "protocol", string(emulator.August2026), "Grid's behaviour at this `DATE`: 2026-05 or 2026-08")
	f.IntVar(&c.Accounts, "accounts", 1, "start with `N` accounts")
	f.StringVar((*string)(&c.ErrorShape), "errors", string(emulator.BothShapes), "the `SHAPE` of errors: described, live or both")
	f.BoolVar(&c.KeepRefreshed, "keep-refreshed", false, "leave a session active after it is refreshed")
	f.BoolVar(&c.HostedSandbox, "hosted-sandbox", false, "take the shortcuts of Grid's hosted sandbox, such as its literal signature")
	complete.Flag(cmd, "protocol", complete.Fixed(
		ask.Option("2026-05", "plain codes, sealed session keys"), ask.Option("2026-08", "sealed codes, client-held keys")))
	complete.Flag(cmd, "errors", complete.Fixed(
		ask.Option("described", "{status, code, message}"), ask.Option("live", "{code, reason}"), ask.Option("both", "all four fields")))
}

// inMemory returns an emulator in memory, which also checks its flags.
func inMemory(c emulator.Config) (*emulator.Emulator, error) {
	if c.Accounts == 0 {
		return nil, input.Errorf("--accounts must be at least 1")
	}
	e, err := emulator.New(c)
	if err != nil {
		return nil, input.Errorf("%v", err)
	}
	return e, nil
}
