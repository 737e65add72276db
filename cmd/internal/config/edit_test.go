package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const dotfile = `# Kept in my dotfiles.

profile: Dev # the usual one

profiles:
    # Real money.
    prod:
        sandbox: false
        client-id: 'live'

    # For trying things.
    dev: {local: true} # no network

default-accounts:
    # The build's.
    - base-url: a
      client-id: b
      account: c # Kim
# The end.
`

func updated(t *testing.T, text string, change func(*File)) string {
	t.Helper()
	dirs := Dirs{Config: t.TempDir()}
	if err := os.WriteFile(dirs.ConfigFile(), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := Update(t.Context(), dirs, func(f *File) error { change(f); return nil }); err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	raw, err := os.ReadFile(dirs.ConfigFile())
	if err != nil {
		t.Fatal(err)
	}
	return string(raw)
}

func TestAChangeLeavesTheRestAsWritten(t *testing.T) {
	original := strings.Replace(dotfile, "profile: Dev", "version: 1\nprofile: Dev", 1)
	for _, c := range []struct {
		change   func(*File)
		from, to string
	}{
		{func(f *File) { f.Profile = "prod" }, "Dev #", "prod #"},
		{func(f *File) { f.Profile = "" }, "profile: Dev # the usual one\n", ""},
		{
			func(f *File) { f.Profiles["prod"] = Profile{ClientID: "live", Account: "x"} },
			"'live'\n", "'live'\n        account: x\n",
		},
		{func(f *File) { f.Profiles["a"] = Profile{Local: true} }, "network\n", "network\n    a:\n        local: true\n"},
		{
			func(f *File) { delete(f.Profiles, "dev") },
			"\n    # For trying things.\n    dev: {local: true} # no network\n", "",
		},
		{func(f *File) { f.DefaultAccounts[0].Account = "d" }, "c # Kim", "d # Kim"},
	} {
		for _, newline := range []string{"\n", "\r\n"} {
			want := strings.ReplaceAll(strings.Replace(original, c.from, c.to, 1), "\n", newline)
			if got := updated(t, strings.ReplaceAll(original, "\n", newline), c.change); got != want {
				t.Errorf("got:\n%s\nwant:\n%s", got, want)
			}
		}
	}
	if untidy := "profile:   a\n"; updated(t, untidy, func(f *File) { f.Profile = "a" }) != untidy {
		t.Error("the file was written with no change to make")
	}
}

func TestChangesToOddFiles(t *testing.T) {
	const tied = "version: 1\nprofiles:\n  a: &base\n    local: true # both\n  b:\n    <<: *base\n"
	account := func(name string) func(*File) {
		return func(f *File) { f.Profiles[name] = Profile{Local: true, Account: "x"} }
	}
	for _, c := range []struct {
		text   string
		change func(*File)
		want   string
	}{
		{"# Nothing yet.", func(f *File) { f.Profile = "a" }, "# Nothing yet.\nversion: 1\nprofile: a\n"},
		{"# Mine.\nprofile: a\nversion: 1\n", func(f *File) { f.Profile = "" }, "# Mine.\nversion: 1\n"},
		{"profiles:\n", account("a"), "profiles:\n  a:\n    local: true\n    account: x\nversion: 1\n"},
		{"profiles: {} # Mine.\n", account("a"), "profiles: # Mine.\n  a:\n    local: true\n    account: x\nversion: 1\n"},
		{
			"default-accounts: [] # Mine.\n",
			func(f *File) { f.DefaultAccounts = []DefaultAccount{{BaseURL: "a", ClientID: "b", Account: "c"}} },
			"default-accounts: # Mine.\n  - base-url: a\n    client-id: b\n    account: c\nversion: 1\n",
		},
		{tied, account("b"), tied + "    account: x\n"},
		{
			tied, account("a"),
			"version: 1\nprofiles:\n  a:\n    local: true # both\n    account: x\n  b:\n    local: true # both\n",
		},
	} {
		if got := updated(t, c.text, c.change); got != c.want {
			t.Errorf("got:\n%s\nwant:\n%s", got, c.want)
		}
	}
}

func TestAliasesCannotRunAway(t *testing.T) {
	wide := "x-a: &a [" + strings.Repeat("a,", 1000) + "]\nx-b: [" + strings.Repeat("*a,", 1000) + "]"
	for text, says := range map[string]string{"x-loop: &loop [*loop]": "f, line 1: an alias", wide: "repeat too much"} {
		if _, err := parseFile("f", []byte(text)); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
}

func TestALinkStaysALink(t *testing.T) {
	dirs := Dirs{Config: t.TempDir()}
	if err := os.Symlink(filepath.Join("dotfiles", "gridauth.yaml"), dirs.ConfigFile()); err != nil {
		t.Skip(err)
	}
	for _, name := range []string{"before-the-target-exists", "after"} {
		err := Update(t.Context(), dirs, func(f *File) error { f.Profile = name; return nil })
		target, _ := os.ReadFile(filepath.Join(dirs.Config, "dotfiles", "gridauth.yaml"))
		if err != nil || !strings.Contains(string(target), name) {
			t.Errorf("%s: the target has %q (%v)", name, target, err)
		}
	}
}

// FuzzEdit checks that a file says exactly what was asked for, or is not changed.
func FuzzEdit(f *testing.F) {
	f.Add(dotfile, "dev")
	f.Add("profiles: {a: &x {local: true}, b: *x, c: {<<: [*x]}}", "a")
	f.Fuzz(func(t *testing.T, text, name string) {
		file, err := parseFile("f", []byte(text))
		if err != nil {
			return
		}
		before := file.node()
		delete(file.Profiles, name)
		file.Version, file.Profile, file.DefaultAccounts = formatVersion, "new", nil
		if edited, err := edit(text, before, file.node()); err == nil {
			again, err := parseFile("f", edited)
			if err != nil || again.Profile != "new" || len(again.Profiles) != len(file.Profiles) {
				t.Errorf("%q became %q", text, edited)
			}
		}
	})
}
