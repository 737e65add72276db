package redact

import (
	"os"
	"slices"
	"strings"

	"gridauth/cmd/internal/input"
)

// Environ returns the environment for another program. It leaves out the variables that give
// gridauth a secret, and any other variable that holds a copy of one of those, or of one of secrets.
func Environ(secrets ...string) []string {
	secretNames := []string{
		"GRID_CLIENT_SECRET",
		"GRID_API_CLIENT_SECRET",
		"GRIDAUTH_KEYSTORE_PASSPHRASE",
		"GRIDAUTH_OIDC_CLIENT_SECRET",
	}
	secrets = slices.Clone(secrets)
	for _, name := range secretNames {
		secret := input.Variable(name)
		if len(secret) >= minSearchLength {
			secrets = append(secrets, secret)
		}
	}

	// It is never nil, because a command with a nil environment inherits all of ours.
	safe := []string{}
	for _, variable := range os.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		if slices.Contains(secretNames, strings.ToUpper(name)) || holdsSecret(value, secrets) {
			continue
		}
		safe = append(safe, variable)
	}
	return safe
}

// minSearchLength is the shortest secret that is searched for inside a
// longer value. A shorter one could be part of PATH by chance.
const minSearchLength = 12

// holdsSecret reports whether value is one of secrets, or contains a long one.
func holdsSecret(value string, secrets []string) bool {
	for _, secret := range secrets {
		if secret != "" && value == secret {
			return true
		}
		if len(secret) >= minSearchLength && strings.Contains(value, secret) {
			return true
		}
	}
	return false
}

// Environ is [Environ] for the secrets that r knows.
func (r *Redactor) Environ() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Environ(r.secrets...)
}
