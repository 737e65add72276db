package cli

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/ui"
	"gridauth/pkg/keystore"
)

type profileView struct {
	Name    string `json:"name"`
	Default bool   `json:"default"`
	config.Profile
}

func (v profileView) environment() string {
	return (&config.Settings{Local: v.Local, Sandbox: v.Sandbox}).Environment()
}

func (v profileView) about() string { return v.environment() + " " + v.ClientID }

func (a *app) profileCommand() *cobra.Command {
	complete := first(a.live(a.profileChoices))
	cmd := a.group("profile", "Save and switch between API credentials and settings",
		a.addProfileCommand(),
		&cobra.Command{
			Use:     "list",
			Aliases: []string{"ls"},
			Short:   "List the profiles",
			Example: `  gridauth profile list
  gridauth profile list --jq '.[] | select(.default).name'`,
			Args: noArgs,
			RunE: a.action(a.listProfiles),
		},
		&cobra.Command{
			Use:               "use [NAME]",
			Short:             "Make a profile the default",
			Example:           "  gridauth profile use sandbox",
			Args:              cobra.MaximumNArgs(1),
			ValidArgsFunction: complete,
			RunE:              a.action(a.useProfile),
		},
		&cobra.Command{
			Use:               "remove [NAME]",
			Aliases:           []string{"rm"},
			Short:             "Remove a profile, and its secret from the keystore",
			Example:           "  gridauth profile remove sandbox",
			Args:              cobra.MaximumNArgs(1),
			ValidArgsFunction: complete,
			RunE:              a.action(a.removeProfile),
		})
	cmd.Aliases = []string{"profiles"}
	return cmd
}

// profiles reads the profiles without applying one, so that these commands
// still work when the default profile is what is wrong.
func (a *app) profiles(ctx context.Context) (*config.File, []profileView, error) {
	settings, err := config.LoadUnsaved(a.root.PersistentFlags())
	if err != nil {
		return nil, nil, err
	}
	a.use(settings)
	file, err := config.ReadFile(ctx, settings.Dirs)
	if err != nil {
		return nil, nil, err
	}
	var views []profileView
	for _, name := range slices.Sorted(maps.Keys(file.Profiles)) {
		views = append(views, profileView{name, name == file.Profile, file.Profiles[name]})
	}
	return file, views, nil
}

const noProfiles = "there are no profiles; add one with: gridauth profile add"

func (a *app) listProfiles(ctx context.Context, _ []string) error {
	_, views, err := a.profiles(ctx)
	if err != nil {
		return err
	}
	return ui.PrintList(ctx, a.ui, views, func() {
		t := ui.Table{Headings: []string{"NAME", "DEFAULT", "ENVIRONMENT", "CLIENT ID", "BASE URL"}, Whole: []int{4}, Empty: noProfiles}
		for _, v := range views {
			t.Rows = append(t.Rows, []string{v.Name, yesNo(v.Default), v.environment(), v.ClientID, v.BaseURL})
		}
		a.ui.Table(t)
	})
}

func (a *app) chooseProfile(ctx context.Context, args []string, question string) (profileView, error) {
	file, views, err := a.profiles(ctx)
	switch {
	case err != nil:
		return profileView{}, err
	case len(args) > 0:
		name, profile, err := file.Find(args[0])
		return profileView{name, name == file.Profile, profile}, err
	case len(views) == 0:
		return profileView{}, input.Errorf(noProfiles)
	case !a.ui.Interactive():
		return profileView{}, input.Errorf("name a profile").WithHint("see them with: gridauth profile list")
	default:
		return ui.Select(ctx, a.ui, question, views, func(v profileView) string { return v.Name + ": " + v.about() })
	}
}

func (a *app) useProfile(ctx context.Context, args []string) error {
	v, err := a.chooseProfile(ctx, args, "Use which profile?")
	if err != nil {
		return err
	}
	err = config.Update(ctx, a.settings.Dirs, func(f *config.File) (err error) {
		f.Profile, _, err = f.Find(v.Name)
		return err
	})
	if err != nil {
		return err
	}
	v.Default = true
	a.warnIfOverridden(v)
	return ui.Print(ctx, a.ui, v, func() { a.ui.Donef("The default profile is now %s (%s)", v.Name, v.environment()) })
}

func (a *app) warnIfOverridden(v profileView) {
	if api := a.settings.API; api.Source != "" && !a.settings.Local && !v.Local && api.ClientID != v.ClientID {
		a.ui.Warn(api.Source + " are set, and override the profile's API credentials")
	}
}

func (a *app) removeProfile(ctx context.Context, args []string) error {
	v, err := a.chooseProfile(ctx, args, "Remove which profile?")
	if err != nil {
		return err
	}
	// Removing a profile changes nothing at Grid, so a script needs no --yes.
	if a.ui.Interactive() {
		if err := a.confirm(ctx, "", "Remove profile "+v.Name+" and its stored secret?", nil); err != nil {
			return err
		}
	}
	// The secret goes first: once the profile is gone, nothing would name it.
	if v.Secret != nil {
		if err := a.keys.Delete(ctx, keystore.Ref(*v.Secret)); err != nil {
			return hinted{err, "unlock the keystore; or, to leave the secret in it, delete the profile from " + a.settings.Dirs.ConfigFile()}
		}
	}
	err = config.Update(ctx, a.settings.Dirs, func(f *config.File) error {
		if delete(f.Profiles, v.Name); f.Profile == v.Name {
			f.Profile = ""
		}
		return nil
	})
	if err != nil {
		return err
	}
	return ui.Print(ctx, a.ui, struct {
		Name    string `json:"name"`
		Removed bool   `json:"removed"`
	}{v.Name, true}, func() { a.ui.Donef("Removed profile %s", v.Name) })
}
