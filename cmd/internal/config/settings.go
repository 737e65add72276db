// Package config works out the settings of a run, and remembers where each came from.
//
// A setting comes from the first of these that has it: a flag, a variable, the
// profile, Grid's own ~/.grid-credentials, the default. Those that say which Grid
// must also agree, which [chooseTarget] decides. [Load] returns the result.
// Profiles are in config.yaml, which people edit too, so [Update] changes only
// the values that it must. [Dirs] says where every stored file is.
package config

import (
	"cmp"
	"context"
	"maps"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/keystore"
)

// LocalURL is the base URL of the built-in emulator. No server can have port 0,
// so its sessions can never be taken for another's.
const LocalURL = "http://127.0.0.1:0" + emulator.BasePath

// The settings, by the names of their flags.
const (
	KeyProfile  = "profile"
	KeyLocal    = "local"
	KeyBaseURL  = "base-url"
	KeySandbox  = "sandbox"
	KeyAccount  = "account"
	KeyKeystore = "keystore"
	KeyKeyMode  = "key-mode"
)

// The settings that have no flag.
const (
	KeyKeystoreIdentity = "keystore-identity"
	KeyEmulatorSigner   = "emulator-signer"
)

// SourceDefault is the source of a setting that nothing has set.
const SourceDefault = "default"

// Variable returns the environment variable of a setting.
func Variable(key string) string {
	if key == KeyBaseURL {
		return "GRID_BASE_URL"
	}
	return "GRIDAUTH_" + strings.ToUpper(strings.ReplaceAll(key, "-", "_"))
}

// Settings are the settings of a run.
type Settings struct {
	Target
	Dirs     Dirs
	Keystore keystore.Kind
	// KeystoreIdentity is the age identity file that locks the file keystore, if any.
	KeystoreIdentity string
	KeyMode          auth.KeyMode

	keystoreIsImplied bool
	// variables are what the next command in this shell starts from, since it has none of this one's flags.
	variables inputs
	// conflict is why [LoadUnsaved] could not tell which Grid.
	conflict error
}

// KeystoreIsImplied reports whether keys go in files only because there is an identity to lock them.
func (s *Settings) KeystoreIsImplied() bool {
	return s.keystoreIsImplied
}

// WithIdentity returns a copy of the settings in which keys go in files, locked
// with the identity file at path. source is what errors say gave the path.
func (s *Settings) WithIdentity(path, source string) *Settings {
	changed := *s
	changed.Keystore = keystore.File
	changed.KeystoreIdentity = path
	changed.keystoreIsImplied = true
	changed.Sources = maps.Clone(s.Sources)
	changed.Sources[KeyKeystore] = source
	changed.Sources[KeyKeystoreIdentity] = source
	return &changed
}

// Load returns the settings. Missing API credentials are no error until they are used.
func Load(ctx context.Context, flags *pflag.FlagSet) (*Settings, error) {
	dirs, err := FindDirs()
	if err != nil {
		return nil, err
	}
	l := newLayers(flags)
	in := l.inputs()
	in.filePath = dirs.ConfigFile()
	in.file, err = ReadFile(ctx, dirs)
	if err != nil {
		return nil, err
	}
	if in.needsGridFile() {
		in.gridFile, err = readGridFile(ctx)
		if err != nil {
			return nil, err
		}
	}
	target, err := chooseTarget(in)
	if err := cmp.Or(l.err, err); err != nil {
		return nil, err
	}

	// Where keys go is about this machine, so a profile has its say there even if it is not for this Grid.
	name, profile, _ := in.findProfile() // chooseTarget has found it
	l.fallBackToKeysOf(name, profile)
	return newSettings(dirs, target, l)
}

// LoadUnsaved returns what flags and variables alone say. It is for a command that
// must work whichever Grid is meant, so a conflict is left to [Settings.CheckNewProfile].
func LoadUnsaved(flags *pflag.FlagSet) (*Settings, error) {
	dirs, err := FindDirs()
	if err != nil {
		return nil, err
	}
	l := newLayers(flags)
	in := l.inputs()
	in.profile = given{}
	target, conflict := chooseTarget(in)
	if conflict != nil {
		target = Target{API: in.variables(), Sources: map[string]string{}}
		if err := target.chooseAccount(in.account, DefaultAccount{}, ""); err != nil {
			return nil, err
		}
	}
	s, err := newSettings(dirs, target, l)
	if err != nil {
		return nil, err
	}
	s.conflict = conflict
	return s, nil
}

// newSettings adds the settings of this machine to a target. The error is about the first that is invalid.
func newSettings(dirs Dirs, target Target, l *layers) (*Settings, error) {
	s := &Settings{Target: target, Dirs: dirs, variables: newLayers(nil).inputs()}
	s.readKeystore(l)
	s.KeyMode = auth.KeyMode(l.choice(KeyKeyMode, string(auth.Auto), string(auth.ClientHeld), string(auth.Sealed)))
	for _, key := range []string{KeyKeystore, KeyKeystoreIdentity, KeyKeyMode} {
		s.Sources[key] = l.sources[key]
	}
	if l.err != nil {
		return nil, l.err
	}
	return s, nil
}

func (s *Settings) readKeystore(l *layers) {
	s.KeystoreIdentity = l.path(KeyKeystoreIdentity)
	// Someone who sets an identity expects it to protect their keys, which it cannot do in the keyring.
	if s.KeystoreIdentity != "" && l.sources[KeyKeystore] == "" {
		s.keystoreIsImplied = true
		l.fallBack(KeyKeystore, string(keystore.File), l.sources[KeyKeystoreIdentity])
	}
	s.Keystore = keystore.Kind(l.choice(KeyKeystore, string(keystore.Keyring), string(keystore.File)))
	if s.KeystoreIdentity != "" && s.Keystore == keystore.Keyring {
		const conflict = "%s puts new keys in the keyring, where the identity from %s cannot lock them"
		l.keepFirstError(input.Errorf(conflict, l.sources[KeyKeystore], l.sources[KeyKeystoreIdentity]).
			WithHint("use --keystore file, or drop one of the two settings"))
	}
}
