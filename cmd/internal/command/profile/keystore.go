package profile

import (
	"context"
	"errors"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/identity"
	"gridauth/cmd/internal/input"
	"gridauth/cmd/internal/term/ask"
	"gridauth/cmd/internal/term/ui"
	"gridauth/cmd/internal/term/view"
	"gridauth/pkg/keystore"
)

// The answers to where a profile's keys are kept.
const (
	inKeyring     = "keyring"
	inFiles       = "files"
	inLockedFiles = "locked files"
	stopHere      = "stop"
)

// withKeystore returns a machine that can store keys. That is m, unless the user
// chooses another keystore. They are asked if the settings name none, and either
// there is no keyring or a plugin of age is installed.
func withKeystore(
	ctx context.Context, o *addOptions, m *env.Machine, old view.Profile, answers *ask.Answers,
) (*env.Machine, error) {
	if m.Settings.Local {
		return m, nil
	}
	_, checkErr := m.Keys.Check(ctx)
	if !o.UI.Interactive() || m.Settings.Sources[config.KeyKeystore] != config.SourceDefault {
		return m, checkErr
	}

	var choices []ask.Choice
	locked := ask.Option(inLockedFiles, "In files locked with an age identity, such as a YubiKey's")
	unavailable, noKeyring := errors.AsType[*keystore.UnavailableError](checkErr)
	switch {
	case noKeyring:
		o.UI.WarnOnce(unavailable.Error())
		stop := ask.Option(stopHere, "In the keyring: stop here, so that I can start or unlock it")
		choices = []ask.Choice{ask.Option(inFiles, describeFiles()), stop, locked}
	case checkErr == nil && identity.AnyPluginInstalled():
		choices = []ask.Choice{ask.Option(inKeyring, "In the OS keyring"), locked}
	default:
		return m, checkErr
	}

	chosen, err := ask.Pick(ctx, o.UI, "Where should this profile's secret and keys be kept?", choices...)
	if err != nil {
		return nil, err
	}
	switch chosen {
	case inFiles:
		return withFiles(ctx, o, old, answers)
	case inLockedFiles:
		return askIdentity(ctx, o.UI, m)
	case stopHere:
		return nil, ask.Declined(checkErr)
	default:
		return m, nil
	}
}

func describeFiles() string {
	if input.Variable(env.PassphraseVariable) != "" {
		return "In files, encrypted with GRIDAUTH_KEYSTORE_PASSPHRASE"
	}
	return "In files that only I can read, not encrypted"
}

// withFiles returns the machine as it would be with --keystore file.
func withFiles(ctx context.Context, o *addOptions, old view.Profile, answers *ask.Answers) (*env.Machine, error) {
	flags := []string{"--" + config.KeyKeystore, string(keystore.File)}
	answers.AddFlag(flags[0], flags[1])
	e, err := o.With(flags...)
	if err != nil {
		return nil, err
	}
	m, err := e.WithoutProfile()
	if err != nil {
		return nil, err
	}
	m, err = keepingSettings(o, m, old)
	if err != nil {
		return nil, err
	}
	_, err = m.Keys.Check(ctx)
	return m, err
}

// askIdentity asks for an identity file, and returns the machine that uses it.
func askIdentity(ctx context.Context, u *ui.UI, m *env.Machine) (*env.Machine, error) {
	u.Tell("It will lock every key that this machine keeps in files, for other profiles too.")
	path, err := u.Text(ctx, "The age identity file", func(given string) (string, error) {
		if _, err := ask.Something(given); err != nil {
			return "", err
		}
		path, err := config.AbsolutePath(given)
		if err != nil {
			return "", err
		}
		return path, m.WithIdentity(path).Identity.Check(ctx)
	})
	if err != nil {
		return nil, err
	}
	return m.WithIdentity(path), nil
}

// storeSecret stores a profile's API secret.
//
// Every command that reaches Grid needs that secret, and a list should not need a
// touch. So if the keys do, the secret goes in the OS keyring, unless there is none
// or the user has asked for files. It is never left in a plain file beside locked keys.
func storeSecret(
	ctx context.Context, u *ui.UI, m *env.Machine, p config.Profile, secret string,
) (*config.SecretRef, error) {
	kind, err := m.Keys.Ready(ctx)
	if err != nil {
		return nil, err
	}
	if kind != keystore.File || !usesPlugin(ctx, m) {
		return config.StoreSecret(ctx, m.Keys, p.BaseURL, p.ClientID, secret)
	}

	if m.Settings.KeystoreIsImplied() {
		keyring := m.Keyring()
		if _, err := keyring.Ready(ctx); err == nil {
			u.Notef("The API secret goes in the OS keyring, so that lists and Tab need no touch.")
			return config.StoreSecret(ctx, keyring, p.BaseURL, p.ClientID, secret)
		}
	}
	u.Warn("the API secret is locked with the keys, so lists will unlock it too, and Tab cannot ask Grid; " +
		"to avoid that, set GRID_CLIENT_ID and GRID_CLIENT_SECRET")
	return config.StoreSecret(ctx, m.Keys, p.BaseURL, p.ClientID, secret)
}

func usesPlugin(ctx context.Context, m *env.Machine) bool {
	if m.Identity == nil {
		return false
	}
	programs, err := m.Identity.Programs(ctx)
	return err == nil && len(programs) > 0
}

// mentionIdentity says how keys can be locked, or what keeps them opening.
func mentionIdentity(u *ui.UI, s *config.Settings) {
	variable := config.Variable(config.KeyKeystoreIdentity)
	switch {
	case s.Local:
	case s.Sources[config.KeyKeystoreIdentity] == variable:
		u.Notef("Keep %s set: the profile does not save it.", variable)
	case s.KeystoreIdentity == "" && u.Interactive():
		u.Notef("To make keys need a touch, set %s to an age plugin's identity file.", variable)
	}
}
