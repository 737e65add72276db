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
	profiles := s.profiles()
	return ui.PrintList(ctx, o.UI, profiles, func() { o.UI.Table(table(profiles)) })
}

func table(profiles []view.Profile) ui.Table {
	const baseURLColumn = 4
	t := ui.Table{
		Headings: []string{"NAME", "DEFAULT", "ENVIRONMENT", "CLIENT ID", "BASE URL"},
		Whole:    []int{baseURLColumn},
		Empty:    noProfiles,
	}
	for _, p := range profiles {
		t.Rows = append(t.Rows, []string{p.Name, view.YesNo(p.Default), p.Environment(), p.ClientID, p.BaseURL})
	}
	return t
}
