package redact

import (
	"os"
	"slices"
	"strings"
)

// Environ returns the environment without the variables that give gridauth a
// secret, and without any other that holds a copy of one, or of one of secrets.
func Environ(secrets ...string) []string {
	const distinctive = 12 // shorter text turns up in PATH by chance
	names := []string{"GRID_CLIENT_SECRET", "GRID_API_CLIENT_SECRET", "GRIDAUTH_KEYSTORE_PASSPHRASE", "GRIDAUTH_OIDC_CLIENT_SECRET"}
	secrets = slices.Clone(secrets)
	for _, name := range names {
		if secret := strings.TrimSpace(os.Getenv(name)); len(secret) >= distinctive {
			secrets = append(secrets, secret)
		}
	}
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		name, value, _ := strings.Cut(variable, "=")
		return slices.Contains(names, strings.ToUpper(name)) || slices.ContainsFunc(secrets, func(secret string) bool {
			return secret != "" && value == secret || len(secret) >= distinctive && strings.Contains(value, secret)
		})
	})
}

// Environ is [Environ] for the secrets that r knows.
func (r *Redactor) Environ() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return Environ(r.secrets...)
}
