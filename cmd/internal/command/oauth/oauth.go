// Package oauth is "gridauth oauth".
package oauth

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/term/ui"
	"gridauth/pkg/grid"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("oauth", "Prepare an OAuth login whose token is fetched elsewhere", newNonce(f))
}

type nonceOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
}

func newNonce(f *command.Factory) *cobra.Command {
	o := &nonceOptions{UI: f.UI, Account: f.Env.Account}
	return &cobra.Command{
		Use:   "nonce [CREDENTIAL]",
		Short: "Make the session's key, and print the nonce for its token",
		Long: `Make and store the key of a session to come, and print only its nonce.
Have your provider issue an ID token with that nonce within the hour, and give
the token to "login --token-file" within 60 seconds of its issue.`,
		Example: `  nonce=$(gridauth oauth nonce)
  fetch-token "$nonce" | gridauth login oauth --token-file -`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Credentials(resolve.OfType(grid.OAuth)))),
		RunE: func(cmd *cobra.Command, args []string) error {
			return runNonce(cmd.Context(), o, args)
		},
	}
}

func runNonce(ctx context.Context, o *nonceOptions, args []string) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	all, err := a.Credentials(ctx)
	if err != nil {
		return err
	}
	// The key suits any OAuth credential, even one that is yet to be added. So
	// the argument is only checked, and just "oauth" needs no credential to match.
	if len(args) > 0 && resolve.ParseType(args[0]) != grid.OAuth {
		if _, err := resolve.Credential(all, args[0], resolve.OfType(grid.OAuth)); err != nil {
			return err
		}
	}
	nonce, err := a.Nonce(ctx)
	if err != nil {
		return err
	}
	return ui.Print(ctx, o.UI, nonceResult{Nonce: nonce}, func() {
		o.UI.Linef("%s", nonce)
	})
}

type nonceResult struct {
	Nonce string `json:"nonce"`
}
