package profile

import (
	"context"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/cli/complete"
	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/keystore"
)

type removeOptions struct {
	UI      *ui.UI
	Confirm ask.Confirmer
	Machine openMachine
}

func newRemove(f *command.Factory) *cobra.Command {
	o := &removeOptions{UI: f.UI, Confirm: f.Confirm, Machine: f.Env.WithoutProfile}
	return &cobra.Command{
		Use:               "remove [NAME]",
		Aliases:           []string{"rm"},
		Short:             "Remove a profile, and its secret from the keystore",
		Example:           "  gridauth profile remove sandbox",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Profiles)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRemove(cmd.Context(), o, args)
		}),
	}
}

// removed is the result of the command.
type removed struct {
	Name    string `json:"name"`
	Removed bool   `json:"removed"`
}

func runRemove(ctx context.Context, o *removeOptions, args []string) (ask.Answers, error) {
	s, err := read(ctx, o.Machine)
	if err != nil {
		return nil, err
	}
	profile, answers, err := s.choose(ctx, o.UI, args, "Remove which profile?")
	if err != nil {
		return answers, err
	}
	if err := s.Settings.Dirs.CanChangeConfig(); err != nil {
		return answers, err
	}
	// Removing a profile changes nothing at Grid, so a script needs no --yes.
	if o.UI.Interactive() {
		s.suggestLogout(o.UI, profile)
		question := "Remove profile " + profile.Name + " and its stored secret?"
		if err := o.Confirm.Ask(ctx, "", question, nil); err != nil {
			return answers, err
		}
	}
	if err := s.remove(ctx, profile); err != nil {
		return answers, err
	}
	s.warnOfSessionsLeft(o.UI, profile)
	result := removed{Name: profile.Name, Removed: true}
	return answers, ui.Print(ctx, o.UI, result, func() { o.UI.Donef("Removed profile %s", profile.Name) })
}

// remove deletes a profile's secret, and then the profile. In the other order, a
// failure would leave a secret that nothing points to.
func (s saved) remove(ctx context.Context, profile view.Profile) error {
	if secret := ownSecret(s.file, profile.Name); secret != nil {
		if err := s.RealKeys().Delete(ctx, keystore.Ref(*secret)); err != nil {
			const hint = "unlock the keystore; or, to leave the secret in it, delete the profile from "
			return failure.WithHint(err, hint+s.Settings.Dirs.ConfigFile())
		}
	}
	return config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		if f.IsDefault(profile.Name) {
			f.Profile = ""
		}
		delete(f.Profiles, profile.Name)
		return nil
	})
}
