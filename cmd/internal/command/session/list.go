package session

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
		Short:   "List the account's active sessions, on every device",
		Example: `  gridauth session list
  gridauth session list --jq '.[] | select(.held | not) | .id'`,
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
	active, held, err := a.Sessions(ctx)
	if err != nil {
		return err
	}
	a.WarnIfBehind(active)
	return view.PrintSessions(ctx, o.UI, view.Sessions(active, held), a.Client.Now())
}
