// Package profile is "gridauth profile".
package profile

import (
	"context"
	"maps"
	"slices"
	"strings"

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
	return command.Group("profile profiles", "Save and switch between API credentials and settings", newAdd(f), newList(f), newUse(f), newRemove(f))
}

// openMachine is [env.Env.WithoutProfile]: these commands must
// work when the default profile is what is wrong.
type openMachine = func() (*env.Machine, error)

// saved is the config file, and the machine that it is on.
type saved struct {
	*env.Machine
	file *config.File
}

func read(ctx context.Context, open openMachine) (s saved, err error) {
	if s.Machine, err = open(); err == nil {
		s.file, err = config.ReadFile(ctx, s.Settings.Dirs)
	}
	return s, err
}

func (s saved) views() (views []view.Profile) {
	for _, name := range slices.Sorted(maps.Keys(s.file.Profiles)) {
		views = append(views, view.Profile{Name: name, Default: s.file.IsDefault(name), Profile: s.file.Profiles[name]})
	}
	return views
}

const noProfiles = "there are no profiles; add one with: gridauth profile add"

// choose returns the profile in args, or asks.
func (s saved) choose(ctx context.Context, u *ui.UI, args []string, question string) (view.Profile, ask.Answers, error) {
	switch {
	case len(args) > 0:
		name, profile, err := s.file.Find(args[0])
		return view.Profile{Name: name, Default: s.file.IsDefault(name), Profile: profile}, nil, err
	case len(s.file.Profiles) == 0:
		return view.Profile{}, nil, input.Errorf(noProfiles)
	case !u.Interactive():
		return view.Profile{}, nil, input.Errorf("name a profile").WithHint("see them with: gridauth profile list")
	}
	v, err := ui.Select(ctx, u, question, s.views(), func(v view.Profile) string { return v.Name + ": " + v.About() })
	return v, strings.Fields(v.Name), err
}

func (s saved) warnIfOverridden(u *ui.UI, v view.Profile) {
	if api := s.Settings.API; api.Source != "" && !s.Settings.Local && !v.Local && api.ClientID != v.ClientID {
		u.Warn(api.Source + " are set, and override the profile's API credentials")
	}
}
