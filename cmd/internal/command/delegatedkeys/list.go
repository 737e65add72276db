package delegatedkeys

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
		Short:   "List the keys that Grid spends with for a card or an agent",
		Example: `  gridauth delegated-keys list
  gridauth delegated-keys list --jq '.[] | select(.status == "ACTIVE").id'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return runList(cmd.Context(), o)
		},
	}
}

func runList(ctx context.Context, o *listOptions) error {
	_, keys, err := open(ctx, o.Account)
	if err != nil {
		return err
	}
	return ui.PrintList(ctx, o.UI, keys, func() {
		t := ui.Table{
			Headings: []string{"ID", "NICKNAME", "STATUS", "ADDED", "CARD"},
			Whole:    []int{0, 4},
			Empty:    "The account has no delegated keys.",
		}
		for _, k := range keys {
			t.Rows = append(t.Rows, []string{k.ID, k.Nickname, k.Status, view.When(o.UI, k.CreatedAt), k.CardID})
		}
		o.UI.Table(t)
	})
}
