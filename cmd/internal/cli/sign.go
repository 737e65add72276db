package cli

import (
	"bytes"
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/auth"
)

func (a *app) signCommand() *cobra.Command {
	var file string
	cmd := &cobra.Command{
		Use:   "sign",
		Short: "Stamp a payload with the session's key",
		Long: `Stamp exactly the bytes of the input, a trailing newline included, and print
only the stamp, for a Grid-Wallet-Signature header. This is how a quote is
executed.

A stamp can authorise anything, so the payload is shown and must be confirmed.`,
		Example: `  printf %s "$payload" | gridauth sign
  gridauth sign --file payload.json --yes`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			name, payload, err := a.readSource(ctx, file, "the payload", input.MaxPayload)
			if err != nil {
				return err
			}
			if len(payload) == 0 {
				return input.Errorf("%s is empty, so there is nothing to sign", name)
			}
			if bytes.HasSuffix(payload, []byte("\n")) {
				a.ui.Warn("the payload has a trailing newline, which is signed too; Grid's payloads have none (use printf %s, not echo)")
			}
			if bytes.HasPrefix(payload, []byte("\ufeff")) || bytes.IndexByte(payload, 0) >= 0 {
				a.ui.Warn("the payload has a byte-order mark or is UTF-16, and is signed as it is; Grid's payloads are plain UTF-8")
			}
			return a.signing(ctx, func(account *auth.Account) error {
				stamp, err := account.Sign(ctx, payload, a.confirmPayload)
				if err != nil {
					return err
				}
				return ui.Print(ctx, a.ui, struct {
					Stamp string `json:"stamp"`
				}{stamp}, func() { a.ui.Linef("%s", stamp) })
			})
		}),
	}
	cmd.Flags().StringVar(&file, "file", "-", "read the payload from `PATH`; - is standard input")
	completeFlag(cmd, "file", files)
	return cmd
}
