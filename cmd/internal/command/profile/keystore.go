package profile

import (
	"context"
	"errors"
	"os"

	"gridauth/cmd/internal/config"
	"gridauth/cmd/internal/env"
	"gridauth/cmd/internal/term/ask"
	"gridauth/pkg/keystore"
)

// withKeystore returns a machine that can store a secret. That is m, unless it has
// no keyring and the user chooses files instead.
func withKeystore(ctx context.Context, o *addOptions, m *env.Machine, answers *ask.Answers) (*env.Machine, error) {
	if m.Settings.Local {
		return m, nil
	}
	_, readyErr := m.Keys.Ready(ctx)
	unavailable, ok := errors.AsType[*keystore.UnavailableError](readyErr)
	mayAsk := o.UI.Interactive() && m.Settings.Sources[config.KeyKeystore] == config.SourceDefault
	if !ok || !mayAsk {
		return m, readyErr
	}

	o.UI.WarnOnce(unavailable.Error())
	files := "In files that only I can read, not encrypted"
	if os.Getenv("GRIDAUTH_KEYSTORE_PASSPHRASE") != "" {
		files = "In files, encrypted with GRIDAUTH_KEYSTORE_PASSPHRASE"
	}
	kind, err := ask.Pick(ctx, o.UI, "Where should this profile's secret and keys be kept?",
		ask.Option(string(keystore.File), files),
		ask.Option("", "In the keyring: stop here, so that I can start or unlock it"),
	)
	if err != nil {
		return nil, err
	}
	if kind == "" {
		return nil, ask.Declined(readyErr)
	}

	flags := []string{"--" + config.KeyKeystore, kind}
	answers.Add(flags...)
	withFiles, err := o.With(flags...)
	if err != nil {
		return nil, err
	}
	m, err = withFiles.WithoutProfile()
	if err != nil {
		return nil, err
	}
	_, err = m.Keys.Ready(ctx)
	return m, err
}
