package config

import (
	"cmp"

	"github.com/spf13/pflag"

	"gridauth/pkg/keystore"
)

// LoadReplacement returns the settings for a profile that replaces old. Where flags and variables do
// not say which server, or how keys are made and kept, old does. Its sandbox switch and its default
// account are left out, since they belong to its client id.
func LoadReplacement(flags *pflag.FlagSet, name string, old Profile) (*Settings, error) {
	dirs, err := FindDirs()
	if err != nil {
		return nil, err
	}
	l := newLayers(flags)
	in := l.inputs()
	in.profile = given{}
	source := "profile " + name
	namesServer := in.baseURL.isSet() || in.variables().Source != ""
	if old.Local && !namesServer {
		in.local = in.local.or(on, source)
	}
	in.baseURL = in.baseURL.or(old.BaseURL, source)
	target, err := chooseTarget(in)
	if err := cmp.Or(l.err, err); err != nil {
		return nil, err
	}

	keystoreIsGiven := l.sources[KeyKeystore] != ""
	l.fallBackToKeysOf(name, old)
	s, err := newSettings(dirs, target, l)
	if err != nil {
		return nil, err
	}
	// A profile is saved with "keystore: file" even if only its identity implied that. Its secret shows which.
	secretWasInKeyring := old.Secret != nil && old.Secret.Kind == keystore.Keyring
	if s.KeystoreIdentity != "" && !keystoreIsGiven && secretWasInKeyring {
		s.keystoreIsImplied = true
	}
	return s, nil
}
