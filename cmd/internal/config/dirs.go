package config

import (
	"os"
	"path/filepath"
	"runtime"

	"gridauth/cmd/internal/input"
)

// Dirs are where gridauth keeps things.
type Dirs struct {
	Config, State string
	// Source is what chose them.
	Source string
}

// FindDirs returns GRIDAUTH_HOME for both, or else the operating system's own places.
func FindDirs() (Dirs, error) {
	if home := os.Getenv("GRIDAUTH_HOME"); home != "" {
		return Dirs{home, home, "GRIDAUTH_HOME"}, nil
	}
	config, err := os.UserConfigDir()
	state := config
	switch {
	case err != nil || runtime.GOOS == "darwin":
	case runtime.GOOS == "windows":
		state, err = os.UserCacheDir() // %LocalAppData%, which does not roam
	case filepath.IsAbs(os.Getenv("XDG_STATE_HOME")):
		state = os.Getenv("XDG_STATE_HOME")
	default:
		state, err = os.UserHomeDir()
		state = filepath.Join(state, ".local", "state")
	}
	if err != nil {
		return Dirs{}, input.Errorf("there is nowhere to keep settings and sessions: %v", err).WithHint("set GRIDAUTH_HOME to a folder")
	}
	return Dirs{filepath.Join(config, "gridauth"), filepath.Join(state, "gridauth"), "default"}, nil
}

// ConfigFile has the profiles.
func (d Dirs) ConfigFile() string { return filepath.Join(d.Config, "config.yaml") }

// Sessions is the folder of the session records.
func (d Dirs) Sessions() string { return filepath.Join(d.State, "sessions") }

// Keys is the folder of the file keystore.
func (d Dirs) Keys() string { return filepath.Join(d.State, "keys") }

// History is the record of signed actions.
func (d Dirs) History() string { return filepath.Join(d.State, "history.jsonl") }

// Emulator is the state of the built-in emulator.
func (d Dirs) Emulator() string { return filepath.Join(d.State, "emulator", "state.json") }

// Passkeys is the folder that lists software passkeys. The built-in emulator's
// are apart, so that resetting it can destroy them all.
func (d Dirs) Passkeys(local bool) string {
	if local {
		return filepath.Join(d.State, "emulator", "passkeys")
	}
	return filepath.Join(d.State, "passkeys")
}
