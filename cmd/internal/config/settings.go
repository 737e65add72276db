// Package config works out the settings of a run, and remembers where each came from.
//
// A setting comes from the first of these that has it: a flag, a variable, the
// profile, Grid's own ~/.grid-credentials, the default. [Load] returns the result.
// Profiles are in config.yaml, which people edit too, so [Update] changes only
// the values that it must. [Dirs] says where every stored file is.
package config

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/auth"
	"gridauth/pkg/emulator"
	"gridauth/pkg/grid"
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

// KeyKeystoreIdentity is the one setting that has no flag.
const KeyKeystoreIdentity = "keystore-identity"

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
	Dirs Dirs
	// Profile is the name of the profile in use, if any.
	Profile  string
	BaseURL  string
	Sandbox  bool
	Local    bool
	Keystore keystore.Kind
	// KeystoreIdentity is the age identity file that locks the file keystore, if any.
	KeystoreIdentity string
	KeyMode          auth.KeyMode
	// Account is empty if none is set.
	Account string
	// ShortAccount is set instead if --account has a short id, which must be looked up.
	ShortAccount string
	API          Credentials
	// Sources says where each setting came from, by its key.
	Sources map[string]string

	// profileApplies is set if the profile is for the API credentials in use. Only
	// then do its sandbox and account settings count.
	profileApplies    bool
	keystoreIsImplied bool
}

// Environment returns production, sandbox or local.
func (s *Settings) Environment() string {
	switch {
	case s.Local:
		return "local"
	case s.Sandbox:
		return "sandbox"
	default:
		return "production"
	}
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
	file, err := ReadFile(ctx, dirs)
	if err != nil {
		return nil, err
	}
	l := newLayers(flags)
	if l.sources[KeyProfile] == "" {
		name, err := file.Default()
		if err != nil {
			return nil, err
		}
		l.fallBack(KeyProfile, name, dirs.ConfigFile())
	}
	s := &Settings{Dirs: dirs}
	var profile Profile
	if name := l.text(KeyProfile); name != "" {
		s.Profile, profile, err = file.Find(name)
		if err != nil {
			return nil, err
		}
	}
	if err := s.applyProfile(ctx, l, profile); err != nil {
		return nil, err
	}
	if err := s.read(l, file.DefaultAccounts); err != nil {
		return nil, err
	}
	return s, nil
}

// LoadUnsaved returns what flags and the environment alone say, for a new profile.
func LoadUnsaved(flags *pflag.FlagSet) (*Settings, error) {
	dirs, err := FindDirs()
	if err != nil {
		return nil, err
	}
	l := newLayers(flags)
	s := &Settings{Dirs: dirs, Local: l.isOn(KeyLocal), API: fromEnvironment()}
	if err := s.read(l, nil); err != nil {
		return nil, err
	}
	if s.ShortAccount != "" {
		return nil, input.Errorf("--account: this command needs the whole id")
	}
	return s, nil
}

// applyProfile adds a profile's settings to l, and finds the API credentials.
func (s *Settings) applyProfile(ctx context.Context, l *layers, profile Profile) error {
	source := "profile " + s.Profile
	if profile.Local {
		l.fallBack(KeyLocal, "true", source)
	}
	l.fallBack(KeyKeystore, profile.Keystore, source)
	l.fallBack(KeyKeystoreIdentity, profile.KeystoreIdentity, source)
	l.fallBack(KeyKeyMode, profile.KeyMode, source)

	s.Local = l.isOn(KeyLocal)
	if s.Local {
		s.profileApplies = profile.Local
	} else {
		l.fallBack(KeyBaseURL, profile.BaseURL, source)
		if err := s.findCredentials(ctx, l, profile); err != nil {
			return err
		}
		sameClient := profile.ClientID == "" || profile.ClientID == s.API.ClientID
		s.profileApplies = s.Profile != "" && !profile.Local && sameClient
	}
	if !s.profileApplies {
		return nil
	}
	if profile.Sandbox {
		l.fallBack(KeySandbox, "true", source)
	}
	l.fallBack(KeyAccount, profile.Account, source)
	return nil
}

// read fills in the remaining settings from l, and returns the first that is invalid.
func (s *Settings) read(l *layers, defaults []DefaultAccount) error {
	s.Sources = l.sources
	s.Sandbox = l.isOn(KeySandbox)
	s.readKeystore(l)
	s.KeyMode = auth.KeyMode(l.choice(KeyKeyMode, string(auth.Auto), string(auth.ClientHeld), string(auth.Sealed)))
	if s.Local {
		if err := s.useEmulator(l); err != nil {
			return err
		}
	} else {
		l.fallBack(KeyBaseURL, grid.DefaultBaseURL, SourceDefault)
		s.BaseURL = l.parse(KeyBaseURL, grid.ParseBaseURL)
	}
	s.readAccount(l, defaults)
	return l.err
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

// useEmulator makes the settings that --local implies.
func (s *Settings) useEmulator(l *layers) error {
	source := l.sources[KeyLocal]
	if l.flags.Changed(KeyBaseURL) {
		return input.Errorf("--base-url names a server, but %s asks for the built-in emulator", source)
	}
	s.Sandbox = true
	s.BaseURL = LocalURL
	s.API = Credentials{ClientID: emulator.ClientID, Source: source, secret: emulator.ClientSecret}
	l.sources[KeySandbox] = source
	l.sources[KeyBaseURL] = source
	return nil
}

func (s *Settings) readAccount(l *layers, defaults []DefaultAccount) {
	if i := slices.IndexFunc(defaults, s.sameCredentials); i >= 0 {
		l.fallBack(KeyAccount, defaults[i].Account, s.Dirs.ConfigFile())
	}
	if s.Local {
		l.fallBack(KeyAccount, emulator.AccountID, l.sources[KeyLocal])
	}
	if l.sources[KeyAccount] == "" {
		return
	}
	end, isShort := input.ShortID(l.text(KeyAccount))
	if isShort && l.flags.Changed(KeyAccount) {
		s.ShortAccount = end
		return
	}
	s.Account = l.parse(KeyAccount, func(id string) (string, error) {
		return input.ID(input.Account, id)
	})
}

// sameCredentials reports whether d was saved for the API credentials in use.
func (s *Settings) sameCredentials(d DefaultAccount) bool {
	return d.BaseURL == s.BaseURL && d.ClientID == s.API.ClientID
}

// SaveAccount makes accountID the default account, or clears the default if it is
// empty. It is saved in the profile if that is for the API credentials in use, and
// otherwise in the list of default accounts.
func (s *Settings) SaveAccount(ctx context.Context, accountID string) error {
	return Update(ctx, s.Dirs, func(f *File) error {
		if profile, ok := f.Profiles[s.Profile]; ok && s.profileApplies {
			profile.Account = accountID
			f.Profiles[s.Profile] = profile
			return nil
		}
		if accountID == "" {
			f.DefaultAccounts = slices.DeleteFunc(f.DefaultAccounts, s.sameCredentials)
			return nil
		}
		saved := DefaultAccount{BaseURL: s.BaseURL, ClientID: s.API.ClientID, Account: accountID}
		if i := slices.IndexFunc(f.DefaultAccounts, s.sameCredentials); i >= 0 {
			f.DefaultAccounts[i] = saved
			return nil
		}
		f.DefaultAccounts = append(f.DefaultAccounts, saved)
		return nil
	})
}
