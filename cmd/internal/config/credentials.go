package config

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"gridauth/cmd/internal/cmdline"
	"gridauth/cmd/internal/input"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
)

// Credentials are API credentials. The id and the secret always come from one source.
type Credentials struct {
	ClientID string
	// Source is empty if there are none.
	Source string

	secret  string
	stored  *SecretRef
	problem error // why the source is not usable
}

// IsInFileKeystore reports whether the secret is a profile's, and is kept in the file keystore.
func (c Credentials) IsInFileKeystore() bool {
	return c.stored != nil && c.stored.Kind == keystore.File
}

// A namedValue is a client id or a secret, with the name that its source gives it.
type namedValue struct {
	name  string
	value string
}

// newCredentials returns the API credentials that one source has. If it has only
// one of the two values, the result carries that as its problem.
func newCredentials(source string, id, secret namedValue) Credentials {
	c := Credentials{ClientID: input.Trim(id.value), Source: source, secret: input.Trim(secret.value)}
	var missing string
	switch {
	case c.ClientID == "" && c.secret == "":
		return Credentials{}
	case c.ClientID == "":
		missing = id.name
	case c.secret == "":
		missing = secret.name
	default:
		return c
	}
	c.problem = input.Errorf("%s is missing: %s and %s must come together", missing, id.name, secret.name).
		WithHint("an id and a secret are never taken from different sources; set both, or neither")
	return c
}

func fromVariables(idName, secretName string) Credentials {
	id := namedValue{name: idName, value: input.Variable(idName)}
	secret := namedValue{name: secretName, value: input.Variable(secretName)}
	return newCredentials(idName+" and "+secretName, id, secret)
}

// SecretInVariables returns the secret that the variables have for a client id, and their names.
// Both are empty if they have none.
func (s *Settings) SecretInVariables(clientID string) (secret, source string) {
	c := s.variables.variables()
	if c.problem != nil || c.ClientID != clientID {
		return "", ""
	}
	return c.secret, c.Source
}

func fromProfile(name string, profile Profile) Credentials {
	c := Credentials{ClientID: profile.ClientID, Source: "profile " + name, stored: profile.Secret}
	if profile.Secret == nil {
		c.problem = input.Errorf("profile %s has a client id but no secret", name).WithHint(addAgainHint(name))
	}
	return c
}

// readGridFile reads ~/.grid-credentials, which need not exist.
func readGridFile(ctx context.Context) (savedGrid, error) {
	home, err := os.UserHomeDir()
	if err != nil {
		return savedGrid{}, nil //nolint:nilerr // With no home there is no file.
	}
	path := filepath.Join(home, ".grid-credentials")
	raw, err := readOptional(ctx, path)
	if err != nil || raw == nil {
		return savedGrid{}, err
	}
	api, baseURL, err := parseGridFile(path, raw)
	return savedGrid{source: path, baseURL: spellURL(baseURL), api: api}, err
}

// parseGridFile reads the file of Grid's own CLI.
func parseGridFile(path string, raw []byte) (c Credentials, baseURL string, err error) {
	document, err := input.JSON(path, raw)
	if err != nil {
		return c, "", err
	}
	var file struct {
		ID      string `json:"apiTokenId"`
		Secret  string `json:"apiClientSecret"`
		BaseURL string `json:"baseUrl"`
	}
	if err := json.Unmarshal(document, &file); err != nil {
		return c, "", input.Errorf("%s is not an object with the strings apiTokenId, apiClientSecret and baseUrl", path)
	}
	id := namedValue{name: "apiTokenId in " + path, value: file.ID}
	secret := namedValue{name: "apiClientSecret in " + path, value: file.Secret}
	return newCredentials(path, id, secret), strings.TrimSpace(file.BaseURL), nil
}

func addAgainHint(profile string) string {
	return "save it again with: gridauth profile add " + cmdline.Quote(profile)
}

const secretVersion = 1

// A storedSecret is a profile's entry in the keystore. It has the base URL and
// client id too, so that an edit of the config file cannot send the secret elsewhere.
type storedSecret struct {
	Version  int    `json:"version"`
	BaseURL  string `json:"baseUrl"`
	ClientID string `json:"clientId"`
	Secret   string `json:"secret"`
}

// StoreSecret puts an API secret in the keystore, bound to a base URL and client id.
func StoreSecret(ctx context.Context, keys *keystore.Store, baseURL, clientID, secret string) (*SecretRef, error) {
	kind, err := keys.Ready(ctx)
	if err != nil {
		return nil, err
	}
	stored := storedSecret{Version: secretVersion, BaseURL: baseURL, ClientID: clientID, Secret: secret}
	encoded, err := json.Marshal(stored) //nolint:gosec // It goes to the keystore.
	if err != nil {
		return nil, err
	}
	ref := keystore.NewRef(kind, "profile")
	if err := keys.Put(ctx, ref, string(encoded)); err != nil {
		return nil, err
	}
	return &SecretRef{Kind: ref.Kind, Name: ref.Name}, nil
}

// Secret returns the API secret. It opens the keystore only if the secret is a
// profile's, and then returns it only for the base URL that it was saved for.
func (s *Settings) Secret(ctx context.Context, keys *keystore.Store) (string, error) {
	switch {
	case s.API.Source == "":
		const hint = "save them with: gridauth profile add\n" +
			"or set GRID_CLIENT_ID and GRID_CLIENT_SECRET\n" +
			"or try the built-in emulator with --local"
		return "", input.Errorf("there are no API credentials").WithHint(hint)
	case s.API.problem != nil:
		return "", s.API.problem
	case s.API.stored == nil:
		return s.API.secret, nil
	default:
		return s.profileSecret(ctx, keys)
	}
}

func (s *Settings) profileSecret(ctx context.Context, keys *keystore.Store) (string, error) {
	errMissing := input.Errorf("the keystore has no secret for profile %s", s.Profile).WithHint(addAgainHint(s.Profile))
	encoded, err := keys.Get(ctx, keystore.Ref(*s.API.stored))
	if errors.Is(err, keystore.ErrNotFound) {
		return "", errMissing
	}
	if err != nil {
		return "", err
	}

	var stored storedSecret
	err = json.Unmarshal([]byte(encoded), &stored)
	switch {
	case stored.Version > secretVersion:
		return "", fmt.Errorf("the secret of profile %s was %w", s.Profile, statefile.ErrNewer)
	case err != nil || stored.ClientID != s.API.ClientID:
		return "", errMissing
	case stored.BaseURL != s.BaseURL:
		refusal := input.Errorf("the secret of profile %s was saved for %s, and is not sent to %s (from %s)",
			s.Profile, stored.BaseURL, s.BaseURL, s.Sources[KeyBaseURL])
		return "", refusal.WithHint("for that URL, add another profile: gridauth profile add")
	}
	return stored.Secret, nil
}
