package config

import (
	"cmp"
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
	if home := input.PathVariable("GRIDAUTH_HOME"); home != "" {
		return homeDirs(home)
	}
	d := Dirs{Source: SourceDefault}
	var configErr, stateErr error
	switch runtime.GOOS {
	case "darwin":
		d.Config, configErr = ourFolderIn(os.UserConfigDir())
		d.State = d.Config
	case "windows":
		d.Config, configErr = ourFolderIn(os.UserConfigDir())
		d.State, stateErr = ourFolderIn(os.UserCacheDir()) // %LocalAppData%, which does not roam
	default:
		d.Config, configErr = xdgDir("XDG_CONFIG_HOME", ".config")
		d.State, stateErr = xdgDir("XDG_STATE_HOME", ".local/state")
	}
	if err := cmp.Or(configErr, stateErr); err != nil {
		return Dirs{}, input.Errorf("there is nowhere to keep settings and sessions: %v", err).
			WithHint("set GRIDAUTH_HOME to a folder")
	}
	return d, nil
}

// ourFolderIn returns gridauth's folder in dir, and passes on the error of finding dir.
func ourFolderIn(dir string, err error) (string, error) {
	return filepath.Join(dir, "gridauth"), err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// homeDirs returns the folders for a value of GRIDAUTH_HOME.
func homeDirs(given string) (Dirs, error) {
	home, err := AbsolutePath(given)
	if err != nil {
		return Dirs{}, input.Errorf("GRIDAUTH_HOME: %v", err).WithHint("set it to the whole path of a folder")
	}
	return Dirs{Config: home, State: home, Source: "GRIDAUTH_HOME"}, nil
}

// AbsolutePath returns the whole path that a person means by given.
func AbsolutePath(given string) (string, error) {
	path, err := input.Path(given)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}

// xdgDir returns our folder under a variable of the XDG specification, or else
// under the given folder of the user's home.
func xdgDir(variable, underHome string) (string, error) {
	home, homeErr := os.UserHomeDir()
	usual := filepath.Join(home, underHome, "gridauth")

	given := input.PathVariable(variable)
	dir, err := ourFolderIn(input.Path(given))
	if err != nil || !filepath.IsAbs(dir) {
		return usual, homeErr // the specification says to ignore a relative path
	}
	// What is stored in the usual folder must be found, until a folder given with ~ exists.
	if !filepath.IsAbs(given) && !exists(dir) && exists(usual) {
		return usual, homeErr
	}
	return dir, nil
}

// ConfigFile is the file that has the profiles.
func (d Dirs) ConfigFile() string { return filepath.Join(d.Config, "config.yaml") }

// Sessions is the folder of the session records.
func (d Dirs) Sessions() string { return filepath.Join(d.State, "sessions") }

// Keys is the folder of the file keystore.
func (d Dirs) Keys(local bool) string { return filepath.Join(d.stateOf(local), "keys") }

// History is the record of signed actions.
func (d Dirs) History() string { return filepath.Join(d.State, "history.jsonl") }

// Indexes is the folder of the indexes of customers.
func (d Dirs) Indexes() string { return filepath.Join(d.State, "index") }

// Emulator is the state of the built-in emulator.
func (d Dirs) Emulator() string { return filepath.Join(d.stateOf(true), "state.json") }

// Passkeys is the folder that lists software passkeys.
func (d Dirs) Passkeys(local bool) string { return filepath.Join(d.stateOf(local), "passkeys") }

// Wallets is the folder that lists software EVM wallets, and the addresses of others.
func (d Dirs) Wallets(local bool) string { return filepath.Join(d.stateOf(local), "wallets") }

// Lockdowns is the folder of the lockdowns' reports.
func (d Dirs) Lockdowns(local bool) string { return filepath.Join(d.stateOf(local), "lockdowns") }

// stateOf returns the folder of the real state, or of the built-in emulator's. That is
// apart, so that a trial cannot lock or change real keys, and a reset can destroy all of its own.
func (d Dirs) stateOf(local bool) string {
	if local {
		return filepath.Join(d.State, "emulator")
	}
	return d.State
}
