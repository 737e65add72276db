package cli

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/ui"
)

func (a *app) credentialsCommand() *cobra.Command {
	list := &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List the account's credentials",
		Example: `  gridauth credentials list
  gridauth credentials list --customer c-1042 --jq '.[].type'`,
		Args: noArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			credentials, err := a.listCredentials(ctx)
			if err != nil {
				return err
			}
			return ui.PrintList(ctx, a.ui, credentials, func() {
				a.ui.Table(a.credentialTable(credentials))
				if len(credentials) == 1 && a.ui.OutIsTerminal() {
					a.ui.Notef(noBackup)
				}
			})
		}),
	}
	cmd := a.group("credentials", "List, add and revoke the ways to log in", list, a.addCredentialCommand(), a.revokeCredentialsCommand())
	cmd.Aliases = []string{"credential"}
	return cmd
}

const noBackup = "No backup credential: losing this one locks the customer out."
