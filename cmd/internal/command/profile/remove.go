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
		RunE:              f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) { return runRemove(cmd.Context(), o, args) }),
	}
}

func runRemove(ctx context.Context, o *removeOptions, args []string) (ask.Answers, error) {
	s, err := read(ctx, o.Machine)
	if err != nil {
		return nil, err
	}
	v, answers, err := s.choose(ctx, o.UI, args, "Remove which profile?")
	if err != nil {
		return answers, err
	}
	if err := s.Settings.Dirs.CanChangeConfig(); err != nil {
		return answers, err
	}
	// Removing a profile changes nothing at Grid, so a script needs no --yes.
	if o.UI.Interactive() {
		s.suggestLogout(o.UI, v)
		if err := o.Confirm.Ask(ctx, "", "Remove profile "+v.Name+" and its stored secret?", nil); err != nil {
			return answers, err
		}
	}
	// The secret goes first: once the profile is gone, nothing would name it.
	if v.Secret != nil {
		if err := s.RealKeys().Delete(ctx, keystore.Ref(*v.Secret)); err != nil {
			return answers, failure.WithHint(err, "unlock the keystore; or, to leave the secret in it, delete the profile from "+s.Settings.Dirs.ConfigFile())
		}
	}
	err = config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		if f.IsDefault(v.Name) {
			f.Profile = ""
		}
		delete(f.Profiles, v.Name)
		return nil
	})
	if err != nil {
		return answers, err
	}
	s.warnOfSessionsLeft(o.UI, v)
	return answers, ui.Print(ctx, o.UI, struct {
		Name    string `json:"name"`
		Removed bool   `json:"removed"`
	}{v.Name, true}, func() { o.UI.Donef("Removed profile %s", v.Name) })
}
