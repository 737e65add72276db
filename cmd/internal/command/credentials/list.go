package credentials

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type listOptions struct {
	UI      *ui.UI
	Account command.OpenAccount
}

func newList(f *command.Factory) *cobra.Command {
	o := &listOptions{UI: f.UI, Account: f.Env.Account}
	return &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List the account's credentials",
		Example: `  gridauth credentials list
  gridauth credentials list --customer c-1042 --jq '.[].type'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runList(cmd.Context(), o)
		},
	}
}

func runList(ctx context.Context, o *listOptions) error {
	a, err := o.Account(ctx)
	if err != nil {
		return err
	}
	credentials, err := a.Credentials(ctx)
	if err != nil {
		return err
	}
	return ui.PrintList(ctx, o.UI, credentials, func() {
		o.UI.Table(view.CredentialTable(o.UI, credentials))
		if view.Alone(credentials) && o.UI.OutIsTerminal() {
			o.UI.Notef(view.NoBackup)
		}
	})
}
