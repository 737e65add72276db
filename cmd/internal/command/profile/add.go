package profile

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/keystore"
)

type addOptions struct {
	UI      *ui.UI
	Flags   *env.Flags
	Confirm ask.Confirmer
	Machine openMachine
	// With returns the command's environment as it would be with more flags.
	With func(flags ...string) (*env.Env, error)

	ClientID string
	Abandon  bool
}

func newAdd(f *command.Factory) *cobra.Command {
	o := &addOptions{
		UI:      f.UI,
		Flags:   f.Env.Flags(),
		Confirm: f.Confirm,
		Machine: f.Env.WithoutProfile,
		With:    f.Env.With,
	}
	cmd := &cobra.Command{
		Use:   "add [NAME]",
		Short: "Check API credentials, and save them as a profile",
		Long: `Check API credentials with one request, and save them with the settings in
force: --base-url, --sandbox, --keystore, --key-mode and --account.

The secret comes from a hidden prompt, or standard input, or else the variable
that goes with the client id. It goes in the keystore, never in the config file,
and is sent only to this base URL. The first profile becomes the default.

A profile that is replaced keeps what is not given again. With another client id
or base URL, it must be logged out first, and loses --sandbox and its account.

On a terminal with no keyring, or with a plugin of age installed, it offers to
lock the keys with an age identity file, such as a YubiKey's.`,
		Example: `  gridauth profile add
  gridauth profile add sandbox --sandbox --client-id "$id" < secret.txt`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.Asking(func(cmd *cobra.Command, args []string) (ask.Answers, error) {
			var answers ask.Answers
			err := runAdd(cmd.Context(), o, args, &answers)
			return answers, err
		}),
	}
	cmd.Flags().StringVar(&o.ClientID, "client-id", "", "the `ID` of the API credentials (default $GRID_CLIENT_ID)")
	defineAbandonFlag(cmd, &o.Abandon)
	return cmd
}

func runAdd(ctx context.Context, o *addOptions, args []string, answers *ask.Answers) error {
	if o.Flags.Given(env.KeyCustomer) {
		return input.Errorf("a new profile takes --account, and not --customer").
			WithHint("add it, and then save the customer: gridauth --profile NAME accounts use CUSTOMER")
	}
	s, err := read(ctx, o.Machine)
	if err != nil {
		return err
	}
	const question = "Name of the profile, such as sandbox or production"
	name, err := answers.Value(ctx, o.UI, strings.Join(args, ""), "NAME", question, config.ProfileName)
	if err != nil {
		return err
	}
	savedName, savedProfile, err := s.file.Find(name)
	replacing := err == nil
	if err := s.Settings.CheckNewProfile(name, o.ClientID, savedProfile); err != nil {
		return err
	}
	old := view.Profile{Name: savedName, Profile: savedProfile} // it is empty for a new profile
	if replacing {
		name = savedName
		if err := agreeToReplace(ctx, o, name); err != nil {
			return err
		}
		s.Machine, err = keepingSettings(o, s.Machine, old)
		if err != nil {
			return err
		}
	}

	s.Machine, err = withKeystore(ctx, o, s.Machine, old, answers)
	if err != nil {
		return err
	}
	profile, err := describe(ctx, o, s.Settings, old.Profile, answers)
	if err != nil {
		return err
	}
	losesCredentials := replacing && !sameCredentials(old.Profile, profile)
	if losesCredentials && !o.Abandon {
		if err := s.checkLoggedOut(old); err != nil {
			return err
		}
	}
	profile.Secret, err = askAndStoreSecret(ctx, o.UI, s.Machine, profile)
	if err != nil {
		return err
	}
	added, err := s.save(ctx, o.UI, name, profile)
	if err != nil {
		return err
	}

	if losesCredentials {
		if err := s.deleteStored(ctx, o.UI, old); err != nil {
			o.UI.Warn("could not delete all that was stored for the old API credentials: " + err.Error())
		}
	}
	s.warnIfOverridden(o.UI, added)
	return ui.Print(ctx, o.UI, added, func() {
		o.UI.Donef("Saved profile %s (%s)", name, added.Environment())
		if !added.Default {
			o.UI.Notef("To make it the default: gridauth profile use %s", name)
		}
		mentionIdentity(o.UI, s.Settings)
	})
}

// save writes a profile to the config file, and deletes the secret that is no longer needed.
func (s saved) save(ctx context.Context, u *ui.UI, name string, profile config.Profile) (view.Profile, error) {
	added := view.Profile{Name: name, Profile: profile}
	var oldSecret *config.SecretRef
	err := config.Update(ctx, s.Settings.Dirs, func(f *config.File) error {
		// The emulator becomes the default only if someone chooses it.
		if len(f.Profiles) == 0 && !profile.Local {
			f.Profile = name
		}
		oldSecret = ownSecret(f, name)
		f.Profiles[name] = profile
		added.Default = f.IsDefault(name)
		return nil
	})
	if err != nil {
		// A write can report a failure and still take effect. The new secret is then needed.
		if profile.Secret != nil && !s.mayBeSaved(ctx, name, *profile.Secret) {
			s.dropSecret(ctx, u, profile.Secret)
		}
		return view.Profile{}, err
	}
	s.dropSecret(ctx, u, oldSecret)
	return added, nil
}

// mayBeSaved reports whether the config file names this secret for the profile, or cannot be read.
func (s saved) mayBeSaved(ctx context.Context, name string, secret config.SecretRef) bool {
	file, err := config.ReadFile(ctx, s.Settings.Dirs)
	if err != nil {
		return true
	}
	named := file.Profiles[name].Secret
	return named != nil && *named == secret
}

// keepingSettings returns the machine with the settings that a new profile keeps of old.
func keepingSettings(o *addOptions, m *env.Machine, old view.Profile) (*env.Machine, error) {
	if o.ClientID != "" {
		old.Local = false // a client id is a server's
	}
	return m.Replacing(old.Name, old.Profile)
}

// agreeToReplace asks before an existing profile is replaced. Escape may pass back
// over this question, since nothing changes until the secret has been typed.
func agreeToReplace(ctx context.Context, o *addOptions, name string) error {
	if err := o.Confirm.Possible("replacing the existing profile " + name); err != nil {
		return err
	}
	if o.Confirm.Yes() {
		return nil
	}
	yes, err := o.UI.Offer(ctx, "Profile "+name+" exists. Replace it?")
	if err != nil {
		return err
	}
	if !yes {
		return ask.ErrDeclined
	}
	return nil
}

func (s saved) dropSecret(ctx context.Context, u *ui.UI, ref *config.SecretRef) {
	if ref == nil {
		return
	}
	if err := s.RealKeys().Delete(ctx, keystore.Ref(*ref)); err != nil {
		u.Warn("could not delete the unused secret " + ref.Name + ": " + err.Error())
	}
}
