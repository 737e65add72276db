// Package sign is "gridauth sign".
package sign

import (
	"bytes"
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path

	File string
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	// No login is offered: its session would end with the command, and Grid would then refuse the stamp.
	o := &options{UI: f.UI, Account: f.Env.AccountToChange, Path: account.Path{Confirmer: f.Confirm}}
	cmd := &cobra.Command{
		Use:   "sign",
		Short: "Stamp a payload with the session's key",
		Long: `Stamp exactly the bytes of the input, a trailing newline included, and print
only the stamp, for a Grid-Wallet-Signature header. To pay a quote, "quote
execute" is simpler.

A stamp can authorise anything, so the payload is shown and must be confirmed.`,
		Example: `  printf %s "$payload" | gridauth sign
  gridauth sign --file payload.json --yes`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return run(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.File, "file", "-", "read the payload from `PATH`; - is standard input")
	f.CompleteFlag(cmd, "file", complete.Files)
	return cmd
}

func run(ctx context.Context, o *options) error {
	name, payload, err := ask.File(ctx, o.UI, o.File, "the payload", input.MaxPayload)
	if err != nil {
		return err
	}
	if len(payload) == 0 {
		return input.Errorf("%s is empty, so there is nothing to sign", name)
	}
	if bytes.HasSuffix(payload, []byte("\n")) {
		o.UI.Warn("the payload has a trailing newline, which is signed too; " +
			"Grid's payloads have none (use printf %s, not echo)")
	}
	if bytes.HasPrefix(payload, []byte("\ufeff")) || bytes.IndexByte(payload, 0) >= 0 {
		o.UI.Warn("the payload has a byte-order mark or is UTF-16, and is signed as it is; " +
			"Grid's payloads are plain UTF-8")
	}
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	var stamp string
	err = o.Path.Run(ctx, a, account.Change{
		Confirm: account.ConfirmedWithPayload,
		Do: func() (err error) {
			stamp, err = a.Sign(ctx, payload, a.ConfirmPayload(o.Path.Confirmer))
			return err
		},
	})
	if err != nil {
		return err
	}
	return ui.Print(ctx, o.UI, result{Stamp: stamp}, func() { o.UI.Linef("%s", stamp) })
}

type result struct {
	Stamp string `json:"stamp"`
}
