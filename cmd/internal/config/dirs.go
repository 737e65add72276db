package config

import (
	"cmp"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"gridauth/cmd/internal/input"
)

// Dirs are where gridauth keeps things.
type Dirs struct {
	Config, State string
	// Source is what chose them.
	Source string
	// Notice, if set, is something that the user should put right.
	Notice string
}

// FindDirs returns GRIDAUTH_HOME for both, or else the operating system's own places.
func FindDirs() (Dirs, error) {
	if home := os.Getenv("GRIDAUTH_HOME"); home != "" {
		return homeDirs(home)
	}
	d := Dirs{Source: "default"}
	var configErr, stateErr error
	switch runtime.GOOS {
	case "darwin":
		d.Config, configErr = inside(os.UserConfigDir())
		d.State = d.Config
	case "windows":
		d.Config, configErr = inside(os.UserConfigDir())
		d.State, stateErr = inside(os.UserCacheDir()) // %LocalAppData%, which does not roam
	default:
		d.Config, configErr = xdgDir("XDG_CONFIG_HOME", ".config")
		d.State, stateErr = xdgDir("XDG_STATE_HOME", ".local/state")
	}
	if err := cmp.Or(configErr, stateErr); err != nil {
		return Dirs{}, input.Errorf("there is nowhere to keep settings and sessions: %v", err).WithHint("set GRIDAUTH_HOME to a folder")
	}
	return d, nil
}

func inside(dir string, err error) (string, error) { return filepath.Join(dir, "gridauth"), err }

func exists(path string) bool {
	_, err := os.Stat(path) //nolint:gosec // The user chooses the folder.
	return err == nil
}

func homeDirs(given string) (Dirs, error) {
	home, err := input.Path(given)
	if err == nil {
		home, err = filepath.Abs(home)
	}
	if err != nil {
		return Dirs{}, input.Errorf("GRIDAUTH_HOME: %v", err).WithHint("set it to the whole path of a folder")
	}
	d := Dirs{Config: home, State: home, Source: "GRIDAUTH_HOME"}
	if stray, err := filepath.Abs(given); err == nil && strings.ContainsAny(given[:1], `~$%"'`) && exists(stray) {
		d.Notice = "an earlier gridauth took GRIDAUTH_HOME to mean " + stray + "; move what is there to the folder that you meant"
	}
	return d, nil
}

// xdgDir returns our folder under a variable of the XDG specification, which
// says to ignore a relative path.
func xdgDir(variable, underHome string) (string, error) {
	home, homeErr := os.UserHomeDir()
	usual, given := filepath.Join(home, underHome, "gridauth"), os.Getenv(variable)
	dir, err := inside(input.Path(given))
	// An earlier release ignored ~ too, and what it stored must still be found.
	if err != nil || !filepath.IsAbs(dir) || !filepath.IsAbs(given) && !exists(dir) && exists(usual) {
		return usual, homeErr
	}
	return dir, nil
}

// ConfigFile has the profiles.
func (d Dirs) ConfigFile() string { return filepath.Join(d.Config, "config.yaml") }

// Sessions is the folder of the session records.
func (d Dirs) Sessions() string { return filepath.Join(d.State, "sessions") }

// Keys is the folder of the file keystore. The built-in emulator has its own, so
// that a trial cannot lock or change real keys.
func (d Dirs) Keys(local bool) string {
	if local {
		return filepath.Join(d.State, "emulator", "keys")
	}
	return filepath.Join(d.State, "keys")
}

// History is the record of signed actions.
func (d Dirs) History() string { return filepath.Join(d.State, "history.jsonl") }

// Indexes is the folder of the indexes of customers.
func (d Dirs) Indexes() string { return filepath.Join(d.State, "index") }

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

// Wallets is the folder that lists software EVM wallets, and the addresses of
// others. Like the passkeys, the built-in emulator's are apart.
func (d Dirs) Wallets(local bool) string {
	return filepath.Join(filepath.Dir(d.Passkeys(local)), "wallets")
}
