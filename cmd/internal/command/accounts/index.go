package accounts

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type indexOptions struct {
	UI      *ui.UI
	Machine command.OpenMachine
	Grid    command.OpenGrid

	Delete bool
}

func newIndex(f *command.Factory) *cobra.Command {
	o := &indexOptions{UI: f.UI, Machine: f.Env.Machine, Grid: f.Env.Grid}
	cmd := &cobra.Command{
		Use:   "index",
		Short: "Keep a local index of the customers, for quick searches",
		Long: `Read every customer into an index on this machine, for the API credentials in
use. A search then asks Grid only what has changed, and to confirm its hits.

The index has each customer's ids, names, email address and phone number, and is
not encrypted. Only this command makes one.`,
		Example: `  gridauth accounts index
  gridauth accounts index --delete`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.Delete {
				return deleteIndex(cmd.Context(), o)
			}
			return runIndex(cmd.Context(), o)
		},
	}
	cmd.Flags().BoolVar(&o.Delete, "delete", false, "delete the index instead")
	return cmd
}

// indexResult is the JSON result of making an index.
type indexResult struct {
	File      string `json:"file"`
	Customers int    `json:"customers"`
}

func runIndex(ctx context.Context, o *indexOptions) error {
	g, err := o.Grid(ctx)
	if err != nil {
		return err
	}
	d := g.Directory()
	customers, err := d.BuildIndex(ctx)
	if err != nil {
		return err
	}
	result := indexResult{File: d.Index.Path, Customers: customers}
	return ui.Print(ctx, o.UI, result, func() {
		o.UI.Donef("Indexed %s in %s", view.Count(customers, "customer"), d.Index.Path)
		o.UI.Notef("It holds personal data. To remove it: %s", g.Scope.Suggest("accounts index --delete"))
	})
}

// deleteIndexResult is the JSON result of --delete.
type deleteIndexResult struct {
	File    string `json:"file"`
	Deleted bool   `json:"deleted"`
}

// deleteIndex uses neither Grid nor the API secret, so that it works even after the secret is gone.
func deleteIndex(ctx context.Context, o *indexOptions) error {
	m, err := o.Machine(ctx)
	if err != nil {
		return err
	}
	file := m.Index()
	deleted, err := file.Delete(ctx)
	if err != nil {
		return err
	}
	result := deleteIndexResult{File: file.Path, Deleted: deleted}
	return ui.Print(ctx, o.UI, result, func() {
		if deleted {
			o.UI.Donef("Deleted the index")
		} else {
			o.UI.Linef("There is no index for these API credentials.")
		}
		for _, other := range file.Others() {
			o.UI.Notef("This one, for other API credentials, remains: %s", other)
		}
	})
}
