package profile

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

type listOptions struct {
	UI      *ui.UI
	Machine openMachine
}

func newList(f *command.Factory) *cobra.Command {
	o := &listOptions{UI: f.UI, Machine: f.Env.WithoutProfile}
	return &cobra.Command{
		Use:     "list",
		Aliases: []string{"ls"},
		Short:   "List the profiles",
		Example: `  gridauth profile list
  gridauth profile list --jq '.[] | select(.default).name'`,
		Args: command.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runList(cmd.Context(), o) },
	}
}

func runList(ctx context.Context, o *listOptions) error {
	s, err := read(ctx, o.Machine)
	if err != nil {
		return err
	}
	if _, err := s.file.Default(); err != nil {
		o.UI.Warn(err.Error() + "; choose one with: gridauth profile use")
	}
	views := s.views()
	return ui.PrintList(ctx, o.UI, views, func() {
		t := ui.Table{Headings: []string{"NAME", "DEFAULT", "ENVIRONMENT", "CLIENT ID", "BASE URL"}, Whole: []int{4}, Empty: noProfiles}
		for _, v := range views {
			t.Rows = append(t.Rows, []string{v.Name, view.YesNo(v.Default), v.Environment(), v.ClientID, v.BaseURL})
		}
		o.UI.Table(t)
	})
}
