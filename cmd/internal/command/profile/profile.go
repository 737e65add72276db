// Package profile is "gridauth profile".
package profile

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/command"
	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
)

// New returns the command.
func New(f *command.Factory) *cobra.Command {
	return command.Group("profile profiles", "Save and switch between API credentials and settings",
		newAdd(f),
		newList(f),
		newUse(f),
		newRemove(f),
	)
}

// openMachine is [env.Env.WithoutProfile]: these commands must
// work when the default profile is what is wrong.
type openMachine = func() (*env.Machine, error)

// saved is the config file, and the machine that it is on.
type saved struct {
	*env.Machine
	file *config.File
}

func read(ctx context.Context, open openMachine) (saved, error) {
	m, err := open()
	if err != nil {
		return saved{}, err
	}
	file, err := config.ReadFile(ctx, m.Settings.Dirs)
	if err != nil {
		return saved{}, err
	}
	return saved{Machine: m, file: file}, nil
}

// profiles returns every profile, in order of name.
func (s saved) profiles() []view.Profile {
	var all []view.Profile
	for _, name := range slices.Sorted(maps.Keys(s.file.Profiles)) {
		all = append(all, view.Profile{Name: name, Default: s.file.IsDefault(name), Profile: s.file.Profiles[name]})
	}
	return all
}

// ownSecret returns the secret of a profile, or nil if another profile names it too.
// A person can bring that about by copying a profile in the file, or with a merge key.
func ownSecret(f *config.File, name string) *config.SecretRef {
	secret := f.Profiles[name].Secret
	if secret == nil {
		return nil
	}
	for otherName, other := range f.Profiles {
		if otherName != name && other.Secret != nil && *other.Secret == *secret {
			return nil
		}
	}
	return secret
}

const noProfiles = "there are no profiles; add one with: gridauth profile add"

// choose returns the profile that args name, or asks for one.
func (s saved) choose(
	ctx context.Context, u *ui.UI, args []string, question string,
) (view.Profile, ask.Answers, error) {
	if len(args) > 0 {
		name, profile, err := s.file.Find(args[0])
		return view.Profile{Name: name, Default: s.file.IsDefault(name), Profile: profile}, nil, err
	}
	if len(s.file.Profiles) == 0 {
		return view.Profile{}, nil, input.Errorf(noProfiles)
	}
	if !u.Interactive() {
		return view.Profile{}, nil, input.Errorf("name a profile").WithHint("see them with: gridauth profile list")
	}
	label := func(p view.Profile) string { return p.Name + ": " + p.About() }
	chosen, err := ui.Select(ctx, u, question, s.profiles(), label)
	if err != nil {
		return view.Profile{}, nil, err
	}
	var answers ask.Answers
	answers.Add(chosen.Name)
	return chosen, answers, nil
}

// warnIfOverridden warns if a first profile has become the default, but variables keep it from being used.
func (s saved) warnIfOverridden(u *ui.UI, added view.Profile) {
	if err := s.Settings.CheckDefaultProfile(added.Name, added.Profile); err != nil && added.Default {
		u.Warn(err.Error())
	}
}
