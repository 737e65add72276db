package menu

import (
	"context"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/failure"
	"gridauth/cmd/internal/term/ui"
)

// setUp reads the settings. Until they have API credentials, it offers the emulator or a profile.
func (m *Menu) setUp(ctx context.Context) error {
	cursor := 0
	for {
		machine, err := m.Env.Machine(ctx)
		if err != nil {
			return err
		}
		m.settings = machine.Settings
		if m.settings.API.Source != "" {
			return nil
		}

		entries := m.setUpEntries(ctx)
		page := ui.Page{Title: "Welcome to gridauth. Nothing is set up yet.", Cursor: cursor, Top: true}
		cursor, err = m.showPage(ctx, page, entries)
		if err != nil {
			return err
		}
		next, err := m.performSetUp(ctx, entries[cursor])
		if err != nil {
			return err
		}
		m.Env = next
	}
}

func (m *Menu) setUpEntries(ctx context.Context) []entry {
	file, err := config.ReadFile(ctx, m.settings.Dirs)
	noProfile := obstacleIf(err != nil || len(file.Profiles) == 0, "there is none")
	return []entry{
		{label: "Try the built-in emulator: no Grid account needed", command: "--" + config.KeyLocal},
		{label: "Add a profile with my Grid API credentials", command: entryAddProfile, target: allProfiles},
		{label: "Use a saved profile", command: entryUseProfile, target: allProfiles, obstacle: noProfile},
		{label: "Quit", command: entryQuit},
	}
}

// performSetUp carries out one of the set-up entries, and returns the Env to go on with.
func (m *Menu) performSetUp(ctx context.Context, e entry) (*env.Env, error) {
	if e.target != allProfiles {
		return m.Env.With(e.command) // the entry is the flag --local
	}
	result, err := m.runCommand(ctx, e)
	if err != nil {
		return nil, err
	}
	if result.Exit != failure.ExitOK {
		return m.Env, nil
	}
	profile := result.Answers[0]
	return m.envOfProfile(profile)
}
