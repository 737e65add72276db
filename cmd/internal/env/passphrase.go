package env

import (
	"os"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
)

// PassphraseVariable has the passphrase of the file keystore.
const PassphraseVariable = "GRIDAUTH_KEYSTORE_PASSPHRASE" //nolint:gosec // It is only the name.

// readPassphrase returns the file keystore's passphrase. A store may have been locked with the
// variable's padding too, so it also returns the padded forms that would open one.
func (m *Machine) readPassphrase() (passphrase string, padded []string) {
	const lineEnds = "\r\n"
	asGiven := os.Getenv(PassphraseVariable)
	passphrase = input.Variable(PassphraseVariable)
	line := strings.TrimRight(asGiven, lineEnds)
	if line != passphrase {
		m.ui.WarnOnce("the spaces or quotes around " + PassphraseVariable + " are not part of a new passphrase; " +
			"keep them only if the keystore does not open without them")
	}
	if asGiven == "" {
		return "", nil
	}
	for _, form := range []string{asGiven, line, line + "\n", line + "\r", line + "\r\n"} {
		if form != passphrase && !slices.Contains(padded, form) {
			padded = append(padded, form)
		}
	}
	return passphrase, padded
}
