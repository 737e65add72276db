package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"gridauth/cmd/internal/input"
)

// layers holds each setting as text, from the first source that has it. Viper
// does the layering. It does not keep where a value came from, so sources does.
type layers struct {
	viper   *viper.Viper
	sources map[string]string
	// err is about the first setting that was found to be invalid.
	err error
}

// newLayers returns the settings that flags and variables give. flags may be nil.
func newLayers(flags *pflag.FlagSet) *layers {
	l := &layers{viper: viper.New(), sources: map[string]string{}}
	for _, key := range []string{KeyProfile, KeyLocal, KeyBaseURL, KeySandbox, KeyAccount, KeyKeystore, KeyKeyMode} {
		switch {
		case flags != nil && flags.Changed(key):
			l.keepFirstError(l.viper.BindPFlag(key, flags.Lookup(key)))
			l.sources[key] = "--" + key
		case input.Variable(Variable(key)) != "":
			l.keepFirstError(l.viper.BindEnv(key, Variable(key)))
			l.sources[key] = Variable(key)
		}
	}
	for _, key := range []string{KeyKeystoreIdentity, KeyEmulatorSigner} {
		l.fallBack(key, input.PathVariable(Variable(key)), Variable(key))
	}
	return l
}

func (l *layers) keepFirstError(err error) {
	if l.err == nil {
		l.err = err
	}
}

// fallBack gives a setting a value, unless an earlier source has given it one.
func (l *layers) fallBack(key, value, source string) {
	if l.sources[key] == "" && value != "" {
		l.viper.SetDefault(key, value)
		l.sources[key] = source
	}
}

// fallBackToKeysOf is [layers.fallBack] for a profile's settings about keys.
func (l *layers) fallBackToKeysOf(name string, profile Profile) {
	source := "profile " + name
	l.fallBack(KeyKeystore, profile.Keystore, source)
	l.fallBack(KeyKeystoreIdentity, profile.KeystoreIdentity, source)
	l.fallBack(KeyKeyMode, profile.KeyMode, source)
}

// path returns a setting as it was written, for [input.Path] to read.
func (l *layers) path(key string) string {
	return l.viper.GetString(key)
}

func (l *layers) text(key string) string {
	return input.Trim(l.viper.GetString(key))
}

// choice returns a setting that must be one of choices. The first is the default.
func (l *layers) choice(key string, choices ...string) string {
	l.fallBack(key, choices[0], SourceDefault)
	value := strings.ToLower(l.text(key))
	if !slices.Contains(choices, value) {
		const message = "%s: %s is one of %s, not %q"
		l.keepFirstError(input.Errorf(message, l.sources[key], key, strings.Join(choices, ", "), l.text(key)))
		return ""
	}
	return value
}

// inputs returns what flags and variables say about the target, with an empty config file.
func (l *layers) inputs() inputs {
	return inputs{
		profile:        l.given(KeyProfile),
		local:          l.givenSwitch(KeyLocal),
		baseURL:        l.given(KeyBaseURL),
		sandbox:        l.givenSwitch(KeySandbox),
		account:        l.given(KeyAccount),
		emulatorSigner: l.given(KeyEmulatorSigner),
		sdkVariables:   fromVariables("GRID_CLIENT_ID", "GRID_CLIENT_SECRET"),
		cliVariables:   fromVariables("GRID_API_TOKEN_ID", "GRID_API_CLIENT_SECRET"),
		file:           &File{},
	}
}

func (l *layers) given(key string) given {
	return given{value: l.text(key), source: l.sources[key]}
}

// givenSwitch returns a switch as on or off, however it was written.
func (l *layers) givenSwitch(key string) given {
	if l.sources[key] == "" {
		return given{}
	}
	value := l.choice(key, "false", "true", "0", "1", "no", "yes", "off", "on")
	isOn := slices.Contains([]string{"true", "1", "yes", "on"}, value)
	return given{value: strconv.FormatBool(isOn), source: l.sources[key]}
}
