package config

import (
	"errors"
	"strings"
	"testing"

	"gridauth/cmd/internal/input"
)

// The order of the sources is tested through the binary, in cmd/gridauth/testdata.

func TestFileErrorsNameTheCauseAndNoValue(t *testing.T) {
	for content, want := range map[string]string{
		"version: 1\nprofiles:\n  a:\n    sandbx: true\n": `config.yaml, line 4: unknown key "sandbx"`,
		"colour: hush\n":                             `line 1: unknown key "colour"`,
		"profiles:\n  a:\n    secret: hush\n":        "line 3: the value is of the wrong type",
		"version: 2\nprofiles: [hush]\nnew: 1\n":     "newer version",
		"profile: a\nprofile: b\n":                   "already defined",
		"profile: a\n\tb: hush\n":                    "line 2: it is not YAML or JSON: the line is indented with a tab",
		"profile: a\n---\n# b\n---\nprofile: hush\n": "line 4: a second YAML document",
	} {
		_, err := parseFile("config.yaml", []byte(content))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func TestTheOneDocumentIsReadAndEditedWhereverItIs(t *testing.T) {
	for _, text := range []string{
		"---\n# first\n---\nprofile: old\n",
		"%YAML 1.2\n---\nprofile: old\n...\n",
		"profile: old\n---\n# last\n",
		"x-shared: &shared {sandbox: true}\nprofile: old\nprofiles:\n  a: {<<: *shared}\n",
	} {
		f, err := parseFile("config.yaml", []byte(text))
		if err != nil || f.Profile != "old" {
			t.Errorf("%q: got %+v and %v", text, f, err)
			continue
		}
		before := f.node()
		f.Profile = "new"
		edited, err := edit(text, before, f.node())
		if want := strings.Replace(text, "old", "new", 1); string(edited) != want || err != nil {
			t.Errorf("got %q and %v, want %q", edited, err, want)
		}
	}
}

func FuzzFiles(f *testing.F) {
	f.Add([]byte("version: 1\nprofile: a\nprofiles:\n  a: {client-id: x, secret: {keystore: file, entry: y}}\n"))
	f.Add([]byte(`{"apiTokenId":"a","apiClientSecret":"b","baseUrl":"c"}`))
	f.Fuzz(func(t *testing.T, raw []byte) {
		_, fileErr := parseFile("f", raw)
		c, _, gridErr := parseGridFile("f", raw)
		for _, err := range []error{fileErr, gridErr} {
			if _, named := errors.AsType[*input.Error](err); err != nil && !named {
				t.Errorf("%q: %v", raw, err)
			}
		}
		if c.Source != "" && c.problem == nil && (c.ClientID == "" || c.secret == "") {
			t.Errorf("%q gives half a pair", raw)
		}
	})
}
