package identity

import (
	"os"
	"slices"
	"strings"

	"gridauth/cmd/internal/term/ui"
)

// PassphraseVariable has the secret of age-plugin-batchpass.
const PassphraseVariable = "AGE_PASSPHRASE"

// hideSecrets takes gridauth's secrets out of the environment, until restore is
// called. A plugin has no use for them. The library starts it with this process's
// own environment, and gives no way to choose another.
//
// It also takes out AGEDEBUG, with which the library would print the PIN and the
// key that opens the keystore.
func hideSecrets(u *ui.UI) (restore func()) {
	safe := u.Secrets.Environ()
	hidden := map[string]string{}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		isForPlugins := strings.HasPrefix(name, "AGE_")
		isSecret := !isForPlugins && !slices.Contains(safe, variable)
		if isSecret || strings.EqualFold(name, "AGEDEBUG") {
			hidden[name] = value
		}
	}

	// These calls fail only for a name or a value that no environment can have.
	for name := range hidden {
		_ = os.Unsetenv(name)
	}
	return func() {
		for name, value := range hidden {
			_ = os.Setenv(name, value)
		}
	}
}
