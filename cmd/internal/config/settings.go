// Package config works out the settings of a run, and remembers where each came
// from: flags over the environment, over the profile, over Grid's own
// ~/.grid-credentials, over the defaults.
package config

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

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
	KeyMode  auth.KeyMode
	// Account is empty if none is set.
	Account string
	// ShortAccount is set in its place if --account has a short id, which takes a search.
	ShortAccount string
	API          Credentials
	// Sources says where each setting came from, by its key.
	Sources map[string]string

	// ownsAccount reports that the profile describes the API credentials in use.
	ownsAccount bool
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

// layers is Viper, with a note of where each setting came from, which Viper does not keep.
type layers struct {
	viper   *viper.Viper
	flags   *pflag.FlagSet
	sources map[string]string
	err     error
}

func newLayers(flags *pflag.FlagSet) *layers {
	l := &layers{viper: viper.New(), flags: flags, sources: map[string]string{}}
	for _, key := range []string{KeyProfile, KeyLocal, KeyBaseURL, KeySandbox, KeyAccount, KeyKeystore, KeyKeyMode} {
		l.err = cmp.Or(l.err, l.viper.BindEnv(key, Variable(key)), l.viper.BindPFlag(key, flags.Lookup(key)))
		if flags.Changed(key) {
			l.sources[key] = "--" + key
		} else if os.Getenv(Variable(key)) != "" {
			l.sources[key] = Variable(key)
		}
	}
	return l
}

// under offers a value for a setting that nothing above has given.
func (l *layers) under(key, value, source string) {
	if l.sources[key] == "" && value != "" {
		l.viper.SetDefault(key, value)
		l.sources[key] = source
	}
}

func (l *layers) text(key string) string { return input.Trim(l.viper.GetString(key)) }

// parse returns a setting as parse makes it, and notes a failure along with its source.
func (l *layers) parse(key string, parse func(string) (string, error)) string {
	value, err := parse(l.text(key))
	if err != nil && l.err == nil {
		e := input.Errorf("%s: %v", l.sources[key], err)
		if cause, ok := err.(*input.Error); ok { //nolint:errorlint // The parsers return it unwrapped.
			e.Hint = cause.Hint
		}
		l.err = e
	}
	return value
}

func (l *layers) choice(key string, choices ...string) string {
	l.under(key, choices[0], "default")
	return l.parse(key, func(s string) (string, error) {
		if !slices.Contains(choices, strings.ToLower(s)) {
			return "", input.Errorf("%s is one of %s, not %q", key, strings.Join(choices, ", "), s)
		}
		return strings.ToLower(s), nil
	})
}

func (l *layers) flag(key string) bool {
	return slices.Contains([]string{"true", "1", "yes", "on"}, l.choice(key, "false", "true", "0", "1", "no", "yes", "off", "on"))
}

func ifSet(set bool) string {
	if set {
		return "true"
	}
	return ""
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
		l.under(KeyProfile, name, dirs.ConfigFile())
	}
	s := &Settings{Dirs: dirs}
	var profile Profile
	if name := l.text(KeyProfile); name != "" {
		if s.Profile, profile, err = file.Find(name); err != nil {
			return nil, err
		}
	}
	if err := s.resolve(ctx, l, profile, file.DefaultAccounts); err != nil {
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
	s := &Settings{Dirs: dirs, Local: l.flag(KeyLocal), API: fromEnvironment()}
	if err = s.finish(l, nil); err == nil && s.ShortAccount != "" {
		err = input.Errorf("--account: this command needs the whole id")
	}
	return s, err
}

func (s *Settings) resolve(ctx context.Context, l *layers, profile Profile, defaults []DefaultAccount) error {
	source := "profile " + s.Profile
	l.under(KeyLocal, ifSet(profile.Local), source)
	l.under(KeyKeystore, profile.Keystore, source)
	l.under(KeyKeyMode, profile.KeyMode, source)
	if s.Local = l.flag(KeyLocal); s.Local {
		s.ownsAccount = profile.Local
	} else {
		l.under(KeyBaseURL, profile.BaseURL, source)
		if err := s.findCredentials(ctx, l, profile); err != nil {
			return err
		}
		// A profile's sandbox and account settings apply only to its own API credentials.
		s.ownsAccount = s.Profile != "" && !profile.Local && (profile.ClientID == "" || profile.ClientID == s.API.ClientID)
	}
	if s.ownsAccount {
		l.under(KeySandbox, ifSet(profile.Sandbox), source)
		l.under(KeyAccount, profile.Account, source)
	}
	return s.finish(l, defaults)
}

func (s *Settings) finish(l *layers, defaults []DefaultAccount) error {
	s.Sources = l.sources
	s.Sandbox = l.flag(KeySandbox) || s.Local
	s.Keystore = keystore.Kind(l.choice(KeyKeystore, string(keystore.Keyring), string(keystore.File)))
	s.KeyMode = auth.KeyMode(l.choice(KeyKeyMode, string(auth.Auto), string(auth.ClientHeld), string(auth.Sealed)))
	if s.Local {
		if l.flags.Changed(KeyBaseURL) {
			return input.Errorf("--base-url names a server, but %s asks for the built-in emulator", l.sources[KeyLocal])
		}
		s.BaseURL, l.sources[KeyBaseURL], l.sources[KeySandbox] = LocalURL, l.sources[KeyLocal], l.sources[KeyLocal]
		s.API = Credentials{ClientID: emulator.ClientID, Source: l.sources[KeyLocal], secret: emulator.ClientSecret}
	} else {
		l.under(KeyBaseURL, grid.DefaultBaseURL, "default")
		s.BaseURL = l.parse(KeyBaseURL, grid.ParseBaseURL)
	}
	if i := slices.IndexFunc(defaults, s.isMine); i >= 0 {
		l.under(KeyAccount, defaults[i].Account, s.Dirs.ConfigFile())
	}
	if s.Local {
		l.under(KeyAccount, emulator.AccountID, l.sources[KeyLocal])
	}
	if end, short := input.ShortID(l.text(KeyAccount)); short && l.flags.Changed(KeyAccount) {
		s.ShortAccount = end
	} else if l.sources[KeyAccount] != "" {
		s.Account = l.parse(KeyAccount, func(id string) (string, error) { return input.ID(input.Account, id) })
	}
	return l.err
}

func (s *Settings) isMine(d DefaultAccount) bool {
	return d.BaseURL == s.BaseURL && d.ClientID == s.API.ClientID
}

// SaveAccount makes accountID the default, or with an empty one clears it: in
// the profile, if the API credentials are its own, and otherwise for those credentials.
func (s *Settings) SaveAccount(ctx context.Context, accountID string) error {
	return Update(ctx, s.Dirs, func(f *File) error {
		if profile, ok := f.Profiles[s.Profile]; ok && s.ownsAccount {
			profile.Account = accountID
			f.Profiles[s.Profile] = profile
			return nil
		}
		switch i := slices.IndexFunc(f.DefaultAccounts, s.isMine); {
		case accountID == "":
			f.DefaultAccounts = slices.DeleteFunc(f.DefaultAccounts, s.isMine)
		case i >= 0:
			f.DefaultAccounts[i].Account = accountID
		default:
			f.DefaultAccounts = append(f.DefaultAccounts, DefaultAccount{s.BaseURL, s.API.ClientID, accountID})
		}
		return nil
	})
}
