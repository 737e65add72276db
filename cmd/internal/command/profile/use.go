package profile

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
)

type useOptions struct {
	UI      *ui.UI
	Machine openMachine
}

func newUse(f *command.Factory) *cobra.Command {
	o := &useOptions{UI: f.UI, Machine: f.Env.WithoutProfile}
	return &cobra.Command{
		Use:               "use [NAME]",
		Short:             "Make a profile the default",
		Example:           "  gridauth profile use sandbox",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Profiles)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runUse(cmd.Context(), o, args)
		}),
	}
}

func runUse(ctx context.Context, o *useOptions, args []string) (ask.Answers, error) {
	s, err := read(ctx, o.Machine)
	if err != nil {
		return nil, err
	}
	profile, answers, err := s.choose(ctx, o.UI, args, "Use which profile?")
	if err != nil {
		return answers, err
	}
	if err := s.Settings.CheckDefaultProfile(profile.Name, profile.Profile); err != nil {
		return answers, err
	}
	err = config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		if f.IsDefault(profile.Name) {
			return nil
		}
		// Another process may have removed the profile since it was chosen.
		name, _, err := f.Find(profile.Name)
		if err != nil {
			return err
		}
		f.Profile = name
		return nil
	})
	if err != nil {
		return answers, err
	}
	profile.Default = true
	return answers, ui.Print(ctx, o.UI, profile, func() {
		o.UI.Donef("The default profile is now %s (%s)", profile.Name, profile.Environment())
	})
}
