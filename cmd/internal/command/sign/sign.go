// Package sign is "gridauth sign".
package sign

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/term/ui"
)

type options struct {
	UI      *ui.UI
	Account command.OpenAccount
	Path    account.Path
	Suggest command.Suggest

	File  string
	Exact bool
}

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	// No login is offered: its session would end with the command, and Grid would then refuse the stamp.
	o := &options{
		UI:      f.UI,
		Account: f.Env.AccountToChange,
		Path:    account.Path{Confirmer: f.Confirm},
		Suggest: f.Env.Suggest,
	}
	cmd := &cobra.Command{
		Use:   "sign",
		Short: "Stamp a payload with the session's key",
		Long: `Stamp a payload, and print only the stamp, for a Grid-Wallet-Signature header.
The input is Grid's whole 202 reply, a quote, or exactly the payload: a final
line end or a byte-order mark is an error. To pay a quote, "quote execute" is
simpler.

A stamp can authorise anything, so the payload is shown and must be confirmed.`,
		Example: `  printf %s "$payload" | gridauth sign
  gridauth sign --file reply.json --yes`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return run(cmd.Context(), o)
		},
	}
	cmd.Flags().StringVar(&o.File, "file", "-", "read the payload from `PATH`; - is standard input")
	cmd.Flags().BoolVar(&o.Exact, "exact", false, "stamp the bytes as they are, whatever they look like")
	f.CompleteFlag(cmd, "file", complete.Files)
	return cmd
}

func run(ctx context.Context, o *options) error {
	payload, err := readPayload(ctx, o)
	if err != nil {
		return err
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
