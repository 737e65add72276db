package profile

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/complete"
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

	Abandon bool
}

func newRemove(f *command.Factory) *cobra.Command {
	o := &removeOptions{UI: f.UI, Confirm: f.Confirm, Machine: f.Env.WithoutProfile}
	cmd := &cobra.Command{
		Use:     "remove [NAME]",
		Aliases: []string{"rm"},
		Short:   "Remove a profile, and what is stored for it",
		Long: `Remove a profile, with its secret, its session keys and its index of customers.
It stops if the profile still has a session, since logging out takes the secret.`,
		Example:           "  gridauth profile remove sandbox",
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: complete.First(f.Live(complete.Profiles)),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			return runRemove(cmd.Context(), o, args)
		}),
	}
	defineAbandonFlag(cmd, &o.Abandon)
	return cmd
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
	if !o.Abandon {
		if err := s.checkLoggedOut(profile); err != nil {
			return answers, err
		}
	}
	// Removing a profile changes nothing at Grid, so a script needs no --yes.
	if o.UI.Interactive() {
		question := "Remove profile " + profile.Name + ", and what is stored for it?"
		if err := o.Confirm.Ask(ctx, "", question, nil); err != nil {
			return answers, err
		}
	}
	if err := s.remove(ctx, o.UI, profile); err != nil {
		return answers, err
	}
	if !profile.Local {
		s.warnOfOtherSessions(o.UI)
	}
	result := removed{Name: profile.Name, Removed: true}
	return answers, ui.Print(ctx, o.UI, result, func() { o.UI.Donef("Removed profile %s", profile.Name) })
}

// remove deletes what is stored for a profile, and then the profile. In the other
// order, a failure would leave keys and a secret that nothing points to.
func (s saved) remove(ctx context.Context, u *ui.UI, profile view.Profile) error {
	err := s.deleteStored(ctx, u, profile)
	if secret := ownSecret(s.file, profile.Name); secret != nil && err == nil {
		err = s.RealKeys().Delete(ctx, keystore.Ref(*secret))
	}
	if _, ok := errors.AsType[*keystore.UnavailableError](err); ok {
		const hint = "unlock the keystore; or, to leave the secrets in it, delete the profile from "
		return failure.WithHint(err, hint+s.Settings.Dirs.ConfigFile())
	}
	if err != nil {
		return err
	}
	return config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		if f.IsDefault(profile.Name) {
			f.Profile = ""
		}
		delete(f.Profiles, profile.Name)
		return nil
	})
}
