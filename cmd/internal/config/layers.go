package config

import (
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"gridauth/cmd/internal/input"
)

// layers holds each setting as text, from the first source that has it. Viper
// does the layering. It does not keep where a value came from, so sources does.
type layers struct {
	viper   *viper.Viper
	flags   *pflag.FlagSet
	sources map[string]string
	// err is about the first setting that was found to be invalid.
	err error
}

// newLayers returns the settings that flags and variables give.
func newLayers(flags *pflag.FlagSet) *layers {
	l := &layers{viper: viper.New(), flags: flags, sources: map[string]string{}}
	for _, key := range []string{KeyProfile, KeyLocal, KeyBaseURL, KeySandbox, KeyAccount, KeyKeystore, KeyKeyMode} {
		l.keepFirstError(l.viper.BindEnv(key, Variable(key)))
		l.keepFirstError(l.viper.BindPFlag(key, flags.Lookup(key)))
		switch {
		case flags.Changed(key):
			l.sources[key] = "--" + key
		case os.Getenv(Variable(key)) != "":
			l.sources[key] = Variable(key)
		}
	}
	variable := Variable(KeyKeystoreIdentity)
	l.fallBack(KeyKeystoreIdentity, os.Getenv(variable), variable)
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

// path returns a setting as it was written, for [input.Path] to read.
func (l *layers) path(key string) string {
	return l.viper.GetString(key)
}

func (l *layers) text(key string) string {
	return input.Trim(l.viper.GetString(key))
}

// parse returns what parse makes of a setting. If that fails, it records an error
// that names the setting's source.
func (l *layers) parse(key string, parse func(string) (string, error)) string {
	value, err := parse(l.text(key))
	if err != nil {
		invalid := input.Errorf("%s: %v", l.sources[key], err)
		if cause, ok := errors.AsType[*input.Error](err); ok {
			invalid.Hint = cause.Hint
		}
		l.keepFirstError(invalid)
	}
	return value
}

// choice returns a setting that must be one of choices. The first is the default.
func (l *layers) choice(key string, choices ...string) string {
	l.fallBack(key, choices[0], SourceDefault)
	return l.parse(key, func(given string) (string, error) {
		value := strings.ToLower(given)
		if !slices.Contains(choices, value) {
			return "", input.Errorf("%s is one of %s, not %q", key, strings.Join(choices, ", "), given)
		}
		return value, nil
	})
}

// isOn returns a setting that is a switch.
func (l *layers) isOn(key string) bool {
	value := l.choice(key, "false", "true", "0", "1", "no", "yes", "off", "on")
	return slices.Contains([]string{"true", "1", "yes", "on"}, value)
}
