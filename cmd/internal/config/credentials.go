package config

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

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

func pair(source, idName, id, secretName, secret string) Credentials {
	c := Credentials{ClientID: input.Trim(id), Source: source, secret: input.Trim(secret)}
	missing := secretName
	switch {
	case c.ClientID == "" && c.secret == "":
		return Credentials{}
	case c.ClientID != "" && c.secret != "":
		return c
	case c.ClientID == "":
		missing = idName
	}
	c.problem = input.Errorf("%s is missing: %s and %s must come together", missing, idName, secretName).
		WithHint("an id and a secret are never taken from different sources; set both, or neither")
	return c
}

// fromEnvironment prefers the names of Grid's SDKs to those of its CLI.
func fromEnvironment() Credentials {
	variables := func(id, secret string) Credentials {
		return pair(id+" and "+secret, id, os.Getenv(id), secret, os.Getenv(secret))
	}
	sdk, cli := variables("GRID_CLIENT_ID", "GRID_CLIENT_SECRET"), variables("GRID_API_TOKEN_ID", "GRID_API_CLIENT_SECRET")
	if sdk.Source == "" {
		return cli
	}
	return sdk
}

func (s *Settings) findCredentials(ctx context.Context, l *layers, profile Profile) error {
	s.API = fromEnvironment()
	if s.API.Source == "" && profile.ClientID != "" {
		s.API = Credentials{ClientID: profile.ClientID, Source: "profile " + s.Profile, stored: profile.Secret}
		if profile.Secret == nil {
			s.API.problem = input.Errorf("profile %s has a client id but no secret", s.Profile).WithHint(s.addAgain())
		}
		return nil
	}
	home, err := os.UserHomeDir()
	if err != nil || s.API.Source != "" && l.sources[KeyBaseURL] != "" {
		return nil //nolint:nilerr // With no home there is no file.
	}
	path := filepath.Join(home, ".grid-credentials")
	raw, err := readOptional(ctx, path)
	if err != nil || raw == nil {
		return err
	}
	saved, baseURL, err := parseGridFile(path, raw)
	if s.API.Source == "" {
		s.API = saved
	}
	l.under(KeyBaseURL, baseURL, path)
	return err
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
	if json.Unmarshal(document, &file) != nil {
		return c, "", input.Errorf("%s is not an object with the strings apiTokenId, apiClientSecret and baseUrl", path)
	}
	return pair(path, "apiTokenId in "+path, file.ID, "apiClientSecret in "+path, file.Secret), strings.TrimSpace(file.BaseURL), nil
}

func (s *Settings) addAgain() string { return "save it again with: gridauth profile add " + s.Profile }

const secretVersion = 1

// A storedSecret keeps, out of reach of the config file, what the secret was saved for.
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
	encoded, err := json.Marshal(storedSecret{secretVersion, baseURL, clientID, secret}) //nolint:gosec // It goes to the keystore.
	if err != nil {
		return nil, err
	}
	ref := keystore.NewRef(kind, "profile")
	return new(SecretRef(ref)), keys.Put(ctx, ref, string(encoded))
}

// Secret returns the API secret. It opens the keystore only for a profile's,
// which it gives out only for the base URL that it was saved for.
func (s *Settings) Secret(ctx context.Context, keys *keystore.Store) (string, error) {
	if s.API.Source == "" {
		return "", input.Errorf("there are no API credentials").WithHint(
			"save them with: gridauth profile add\nor set GRID_CLIENT_ID and GRID_CLIENT_SECRET\nor try the built-in emulator with --local")
	}
	if s.API.problem != nil || s.API.stored == nil {
		return s.API.secret, s.API.problem
	}
	encoded, err := keys.Get(ctx, keystore.Ref(*s.API.stored))
	if err != nil && !errors.Is(err, keystore.ErrNotFound) {
		return "", err
	}
	var stored storedSecret
	err = cmp.Or(err, json.Unmarshal([]byte(encoded), &stored))
	switch {
	case stored.Version > secretVersion:
		return "", fmt.Errorf("the secret of profile %s was %w", s.Profile, statefile.ErrNewer)
	case err != nil || stored.ClientID != s.API.ClientID:
		return "", input.Errorf("the keystore has no secret for profile %s", s.Profile).WithHint(s.addAgain())
	case stored.BaseURL != s.BaseURL:
		return "", input.Errorf("the secret of profile %s was saved for %s, and is not sent to %s (from %s)",
			s.Profile, stored.BaseURL, s.BaseURL, s.Sources[KeyBaseURL]).WithHint("for that URL, add another profile: gridauth profile add")
	}
	return stored.Secret, nil
}
