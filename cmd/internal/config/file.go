package config

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"gridauth/cmd/internal/input"
	"gridauth/pkg/grid"
	"gridauth/pkg/keystore"
	"gridauth/pkg/statefile"
	"gridauth/pkg/yamlfile"
)

const formatVersion = 1

// A File is the content of config.yaml. It never has a secret in it.
type File struct {
	Version int `yaml:"version"`
	// Profile is the one to use when none is named.
	Profile  string             `yaml:"profile,omitempty"`
	Profiles map[string]Profile `yaml:"profiles,omitempty"`
	// DefaultAccounts are for API credentials that are in no profile.
	DefaultAccounts []DefaultAccount `yaml:"default-accounts,omitempty"`
}

// A Profile is a saved set of settings.
type Profile struct {
	BaseURL  string     `yaml:"base-url,omitempty" json:"baseUrl,omitempty"`
	ClientID string     `yaml:"client-id,omitempty" json:"clientId,omitempty"`
	Secret   *SecretRef `yaml:"secret,omitempty" json:"-"`
	Sandbox  bool       `yaml:"sandbox,omitempty" json:"sandbox"`
	Local    bool       `yaml:"local,omitempty" json:"local"`
	Keystore string     `yaml:"keystore,omitempty" json:"keystore,omitempty"`
	KeyMode  string     `yaml:"key-mode,omitempty" json:"keyMode,omitempty"`
	Account  string     `yaml:"account,omitempty" json:"accountId,omitempty"`
	// Customer is set if the default is a customer's whole wallet, and not Account alone.
	Customer string `yaml:"customer,omitempty" json:"customerId,omitempty"`
	// KeystoreIdentity is the path of the age identity file that locks the file keystore.
	KeystoreIdentity string `yaml:"keystore-identity,omitempty" json:"keystoreIdentity,omitempty"`
}

// URL returns the profile's base URL, spelled as it is in [Settings].
func (p Profile) URL() string {
	return spellURL(cmp.Or(input.Trim(p.BaseURL), grid.DefaultBaseURL))
}

// spellURL returns a base URL in the one spelling that is compared. An invalid one stays as it is.
func spellURL(written string) string {
	parsed, err := grid.ParseBaseURL(written)
	if err != nil {
		return written
	}
	return parsed
}

// A SecretRef says where a profile's API secret is.
type SecretRef struct {
	Kind keystore.Kind `yaml:"keystore"`
	Name string        `yaml:"entry"`
}

// A DefaultAccount is what "accounts use" saved for one set of API credentials.
type DefaultAccount struct {
	BaseURL  string `yaml:"base-url"`
	ClientID string `yaml:"client-id"`
	Account  string `yaml:"account"`
	// Customer is as in a [Profile].
	Customer string `yaml:"customer,omitempty"`
}

// ProfileName checks the name of a new profile, and returns it in lower case.
func ProfileName(s string) (string, error) {
	name := strings.ToLower(input.Trim(s))
	valid := regexp.MustCompile(`^[a-z0-9][a-z0-9._-]{0,63}$`)
	if !valid.MatchString(name) {
		return "", input.Errorf("a profile's name has 1 to 64 letters, digits, dots, hyphens and underscores")
	}
	return name, nil
}

// Find returns the profile with this name in any letter case, and its name as saved.
func (f *File) Find(name string) (string, Profile, error) {
	name = input.Trim(name)
	if p, ok := f.Profiles[name]; ok {
		return name, p, nil
	}
	for saved, p := range f.Profiles {
		if strings.EqualFold(saved, name) {
			return saved, p, nil
		}
	}
	return "", Profile{}, input.Errorf("there is no profile named %q", name).
		WithHint("see them with: gridauth profile list")
}

// Default returns the default profile's name as saved, or "" if there is no
// default. One that matches no profile is an error.
func (f *File) Default() (string, error) {
	if input.Trim(f.Profile) == "" {
		return "", nil
	}
	name, _, err := f.Find(f.Profile)
	if err != nil {
		return "", input.Errorf("config.yaml has %q as the default, but no profile has that name", f.Profile).
			WithHint("choose one with: gridauth profile use")
	}
	return name, nil
}

// IsDefault reports whether name, as it is saved, is that of the default profile.
func (f *File) IsDefault(name string) bool {
	chosen, err := f.Default()
	return err == nil && chosen == name
}

// readOptional reads a file that need not exist, and gives nil if it does not.
func readOptional(ctx context.Context, path string) ([]byte, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return input.ReadFile(ctx, path, input.MaxConfig)
}

// ReadFile reads the config file, which need not exist.
func ReadFile(ctx context.Context, dirs Dirs) (*File, error) {
	raw, err := readOptional(ctx, dirs.ConfigFile())
	if err != nil || len(raw) == 0 {
		return &File{}, err
	}
	return input.Interruptible(ctx, func() (*File, error) { return parseFile(dirs.ConfigFile(), raw) })
}

func parseFile(path string, raw []byte) (*File, error) {
	text, err := input.Text(path, raw)
	if err != nil {
		return nil, err
	}
	const hint = "correct the file; gridauth has not changed it"
	documents, err := yamlfile.Parse(text)
	if err != nil {
		return nil, input.Errorf("%s, %v", path, err).WithHint(hint)
	}
	for _, document := range documents {
		if err := checkLimits(document, 0); err != nil {
			return nil, input.Errorf("%s, %v", path, err).WithHint(hint)
		}
	}
	f, err := decodeDocuments(text)
	if f.Version > formatVersion {
		newer := input.Errorf("%s was %v (format %d; this one reads %d)",
			path, statefile.ErrNewer, f.Version, formatVersion)
		return nil, newer.WithHint("upgrade gridauth")
	}
	if len(documents) > 1 {
		return nil, input.Errorf("%s, line %d: a second YAML document begins here; join it to the first",
			path, documents[1].Line).WithHint(hint)
	}
	if err != nil {
		return nil, input.Errorf("%s, %s", path, explainYAML(err)).WithHint(hint)
	}
	return &f, nil
}

// decodeDocuments decodes each document in turn, since empty ones may come before the one with the settings.
func decodeDocuments(text string) (File, error) {
	var f File
	decoder := yaml.NewDecoder(strings.NewReader(yamlfile.Normalize(text)))
	decoder.KnownFields(true)
	for {
		err := decoder.Decode(&f)
		if errors.Is(err, io.EOF) {
			return f, nil
		}
		if err != nil && !isOnlyAboutTemplates(err) {
			return f, err
		}
	}
}

// isOnlyAboutTemplates reports whether all that the decoder refused is top-level
// keys that begin with x-. As in Compose, those hold values for aliases to refer to.
func isOnlyAboutTemplates(err error) bool {
	typeErr, ok := errors.AsType[*yaml.TypeError](err)
	if !ok {
		return false
	}
	template := regexp.MustCompile(`^line \d+: field x-.* not found in type config\.File$`)
	for _, problem := range typeErr.Errors {
		if !template.MatchString(problem) {
			return false
		}
	}
	return true
}

// explainYAML rewords the library's errors, which name Go types and quote
// values, one of which could be a secret that someone pasted in.
func explainYAML(err error) string {
	problems := []string{strings.TrimPrefix(err.Error(), "yaml: ")}
	if e, ok := errors.AsType[*yaml.TypeError](err); ok {
		problems = slices.Clone(e.Errors)
	}
	const maxShown = 3
	if more := len(problems) - maxShown; more > 0 {
		problems = append(problems[:maxShown], fmt.Sprintf("and %d more", more))
	}
	unknownKey := regexp.MustCompile(`(?s)field (.{0,60}).* not found in type.*`)
	wrongType := regexp.MustCompile(`(?s)cannot (unmarshal|decode).*`)
	for i, problem := range problems {
		problem = unknownKey.ReplaceAllString(problem, `unknown key "$1"`)
		problems[i] = wrongType.ReplaceAllString(problem, "the value is of the wrong type")
	}
	return strings.Join(problems, "; ")
}

// node returns f as YAML.
func (f *File) node() *yaml.Node {
	var n yaml.Node
	_ = n.Encode(f) // strings, numbers and switches always encode
	return &n
}
