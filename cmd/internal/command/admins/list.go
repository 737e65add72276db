package admins

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/account/resolve"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/auth"
	"gridauth/pkg/grid"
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
		Short:   "List the administrators' credentials",
		Example: `  gridauth admins list
  gridauth admins list --jq 'map(.adminReference) | unique[]'`,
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
	all, err := a.Credentials(ctx)
	if err != nil {
		return err
	}
	var theirs []grid.Credential
	for _, reference := range resolve.Admins(all) {
		theirs = append(theirs, auth.AdminCredentials(all, reference)...)
	}
	return ui.PrintList(ctx, o.UI, theirs, func() {
		t := ui.Table{
			Headings: []string{"REFERENCE", "ID", "TYPE", "NICKNAME", "ADDED"},
			Whole:    []int{1},
			Empty:    "The account has no administrators.",
		}
		for _, c := range theirs {
			added := view.When(o.UI, c.CreatedAt)
			t.Rows = append(t.Rows, []string{c.AdminReference, c.ID, string(c.Type), c.Nickname, added})
		}
		o.UI.Table(t)
	})
}
